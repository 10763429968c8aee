// A folder for one test, as Criterion's .init and .fini.
#pragma once

extern char scratch[];

void scratch_create(void);
void scratch_remove(void);
void scratch_write(const char *name, const char *text); // with the folders in its name
