/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MARASCTL_COMMAND_H
#define MARASCTL_COMMAND_H

#include <jansson.h>

/* A question to the daemon, of the same name, and its answer for people. */
struct query {
	const char *name;
	const char *help;
	void (*print)(json_t *reply);
};

extern const struct query neighbours_query;
extern const struct query routes_query;
extern const struct query stats_query;

/* Prints the daemon's text with nothing that a terminal obeys; gives its width. */
int column_print(const char *text);
/* These print one field of @object as a column, or "-" if there is none. */
void column_text(json_t *object, const char *key, int width);
void column_number(json_t *object, const char *key, int width, int decimals);

#endif
