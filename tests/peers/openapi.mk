# test_openapi.py asks for this program itself.

$(BUILD)/tests/peers/print_routes: $(BUILD)/obj/tests/peers/print_routes.o $(ARCHIVES)
	@mkdir -p $(@D)
	@$(LINK) $(LIBS)
