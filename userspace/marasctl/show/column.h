/* SPDX-License-Identifier: GPL-2.0-only */
/* Prints the daemon's replies as tables for people. */
#ifndef MARASCTL_SHOW_COLUMN_H
#define MARASCTL_SHOW_COLUMN_H

#include "marasctl/util/field.h"
#include "marasctl/util/output.h"

/* In place of a number of decimals. A list of strings is joined by commas. */
#define COLUMN_TEXT (-1)
#define COLUMN_LIST (-2)

/* A column grows beyond @width to fit its longest entry. */
struct column {
	const char *title;
	const char *key;
	int width;
	int decimals;
};

/*
 * One without a title ends @columns. A missing field appears as "-", and an
 * address as its node's name, if lookup_learn() has found one.
 */
void columns_print(json_t *rows, struct column *columns);

#endif
