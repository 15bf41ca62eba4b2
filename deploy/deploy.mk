# make install and make uninstall take PREFIX and DESTDIR. make deb builds a Debian package.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
MANDIR ?= $(PREFIX)/share/man
VERSION := $(shell sed -n 's/.*define SPL_VERSION "\(.*\)"/\1/p' engine/splined.h)

.PHONY: install uninstall deb

$(BUILD)/splined.1: deploy/splined.1.in deploy/help-to-man.awk $(BUILD)/splined
	$(BUILD)/splined --help | awk -v version=$(VERSION) -f deploy/help-to-man.awk - $< > $@

install: all $(BUILD)/splined.1
	install -D -m 755 $(BUILD)/splined "$(DESTDIR)$(BINDIR)/splined"
	install -D -m 644 $(BUILD)/splined.1 "$(DESTDIR)$(MANDIR)/man1/splined.1"
	install -D -m 644 $(BUILD)/libsplined.a "$(DESTDIR)$(LIBDIR)/libsplined.a"
	install -D -m 644 engine/splined.h "$(DESTDIR)$(INCLUDEDIR)/splined.h"
	sed 's|@VERSION@|$(VERSION)|; s|@LIBDIR@|$(LIBDIR)|; s|@INCLUDEDIR@|$(INCLUDEDIR)|' \
		deploy/splined.pc.in | install -D -m 644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/splined.pc"

uninstall:
	rm -f "$(DESTDIR)$(BINDIR)/splined" "$(DESTDIR)$(MANDIR)/man1/splined.1" \
		"$(DESTDIR)$(LIBDIR)/libsplined.a" "$(DESTDIR)$(INCLUDEDIR)/splined.h" \
		"$(DESTDIR)$(LIBDIR)/pkgconfig/splined.pc"

# It is compiled apart, with Debian's hardening flags.
deb: export DEB_BUILD_MAINT_OPTIONS := hardening=+all
deb: debian_flags = $(1)="$$(dpkg-buildflags --get $(1))"
deb:
	@deploy/install-packages build deb
	rm -rf build/deb/root
	@$(SUBMAKE) install BUILD=build/deb DESTDIR=build/deb/root PREFIX=/usr SANITIZE= WERROR= \
		LIBDIR=/usr/lib/$$(dpkg-architecture -q DEB_HOST_MULTIARCH) \
		$(foreach flags,CFLAGS CPPFLAGS LDFLAGS,$(call debian_flags,$(flags)))
	deploy/debian/pack build/deb/root $(VERSION) build
