/* SPDX-License-Identifier: GPL-2.0-only */
/* Prints the daemon's replies as tables for people. */
#ifndef MARASCTL_COLUMN_H
#define MARASCTL_COLUMN_H

#include <jansson.h>

/* Prints the daemon's text with nothing that a terminal obeys; gives its width. */
int column_print(const char *text);
/* Of a column of that field: @least, or more for a long text in @list. */
int column_width(json_t *list, const char *key, int least);
/* These print one field of @object as a column, or "-" if there is none. */
void column_text(json_t *object, const char *key, int width);
void column_number(json_t *object, const char *key, int width, int decimals);

#endif
