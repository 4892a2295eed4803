/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Reads and checks a scenario file and its overrides, key by key.
 *
 * The syntax is INI. The inih library cannot serve: it hides empty sections,
 * cuts long commands short and takes an indented line for a continuation.
 */
#ifndef SCENARIO_LOAD_DOCUMENT_H
#define SCENARIO_LOAD_DOCUMENT_H

#include <stddef.h>

#include "scenario/load/keys.h"

#define DOCUMENT_MAX_FLOW_SECTIONS 4096

struct settings {
	const char *name; /* of a flow's section */
	struct setting of[KEY_COUNT];
};

/* A line that starts with one or two nodes' names, such as "a b = 0.9". */
struct row {
	enum section section;
	const char *a, *b; /* b may be NULL */
	const char *value; /* may be empty */
	struct origin origin;
};

struct document {
	const char *name;
	struct settings main; /* of all sections but the flows' */
	struct settings *flows;
	size_t flow_count;
	struct row *rows;
	size_t row_count;
	char **copies; /* of the overrides */
	size_t copy_count;
};

void document_init(struct document *document, const char *name);
void document_free(struct document *document);
/* Cuts the text up and points into it. */
int document_parse(struct document *document, char *text, struct error *error);
/* Adds the default flow if the file has none, then applies the overrides. */
int document_override(struct document *document, const char *const *overrides,
		      size_t count, struct error *error);
bool document_has_rows(const struct document *document, enum section section);
/* Whether its nodes come from the file that --data names. */
bool document_takes_data(const struct document *document);

/* Removes only quotes around the whole text, since those within may be a shell's. */
char *document_unquote(char *text);
/* Cuts off a value's comment, and the quotes around it. */
char *document_plain_value(char *text);

/* These note that the key has had an effect. */
const struct setting *settings_get(struct settings *settings, enum key key);
double settings_number(struct settings *settings, enum key key);
/* This is for a count, a switch, or the index of a choice. */
unsigned int settings_whole(struct settings *settings, enum key key);

#endif
