// The models in memory, found by id or name, and the budget that they share with reservations.
// Its lock is only ever held for a few steps through lists: never over I/O or a model's making or
// freeing.
#ifndef SPLINED_ENGINE_STORE_RESIDENT_H
#define SPLINED_ENGINE_STORE_RESIDENT_H

#include "engine/store/store.h"

typedef struct spl_residents spl_residents;

// NULL when memory runs out.
spl_residents *spl_residents_new(size_t budget);
// Accepts NULL.
void spl_residents_free(spl_residents *all);

spl_status spl_residents_reserve(spl_residents *all, size_t bytes, spl_error *error);
void spl_residents_unreserve(spl_residents *all, size_t bytes);

// Takes over the surface or curve and the `reserved` bytes that it was made under, even if it
// fails. Release *model. No one else can find it until it is published.
spl_status spl_residents_adopt(spl_residents *all, const spl_model *built, size_t reserved,
                               const spl_model **model, spl_error *error);
void spl_residents_publish(spl_residents *all, const spl_model *model);
// NULL if it is not in memory; else release it.
const spl_model *spl_residents_find(spl_residents *all, spl_kind kind, const char *text);
void spl_residents_release(spl_residents *all, const spl_model *model);

// Call this after the database has changed what an id or a name means. A model goes with its names.
// False if it was not in memory.
bool spl_residents_forget(spl_residents *all, spl_kind kind, const char *text);
// Counts the calls to spl_residents_forget.
uint64_t spl_residents_epoch(spl_residents *all);
// Lets the name `text` find the model, if there is room and nothing has been forgotten since
// `epoch`, which was taken before the database was asked about the name.
void spl_residents_name(spl_residents *all, const spl_model *model, const char *text,
                        uint64_t epoch);

// Fills in what concerns memory.
spl_store_stats spl_residents_statistics(spl_residents *all);

#endif
