/* SPDX-License-Identifier: GPL-2.0-only */
/* Prints the daemon's replies as tables for people. */
#ifndef MARASCTL_SHOW_COLUMN_H
#define MARASCTL_SHOW_COLUMN_H

#include "marasctl/util/field.h"
#include "marasctl/util/output.h"

/* Returns the width that the field needs in @list, and at least @least. */
int column_width(json_t *list, const char *key, int least);
/*
 * These print one field of @object as a column, or "-" if there is none. An
 * address appears as its node's name, if lookup_learn() has found one.
 */
void column_text(json_t *object, const char *key, int width);
void column_number(json_t *object, const char *key, int width, int decimals);
/* These also end the line. A list of strings is joined by commas. */
void column_last_list(json_t *object, const char *key);
void column_last_number(json_t *object, const char *key, int width,
			int decimals);

#endif
