/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MARASCTL_COMMAND_H
#define MARASCTL_COMMAND_H

#include <jansson.h>
#include <stdbool.h>
#include <stdlib.h>

#include "lib/error.h"

#define EXIT_USAGE 2

/**
 * struct command - one of marasctl's first words
 * @name: that word
 * @arguments: for the help
 * @help: one line
 * @run: takes the other words, up to a NULL, and returns the exit status.
 *	The caller prints @error, if it was set, and flushes the output.
 */
struct command {
	const char *name;
	const char *arguments;
	const char *help;
	int (*run)(char **words, struct error *error);
};

extern const struct command agent_command;
extern const struct command gateways_command;
extern const struct command genkey_command;
extern const struct command history_command;
extern const struct command doctor_command;
extern const struct command join_command;
extern const struct command leave_command;
extern const struct command monitor_command;
extern const struct command neighbours_command;
extern const struct command paths_command;
extern const struct command routes_command;
extern const struct command stats_command;
extern const struct command status_command;
extern const struct command top_command;
extern const struct command topology_command;

/* Removes @flag from @words; returns whether it was there. */
bool words_take(char **words, const char *flag);
/* Sets the error for a word that is left over. Returns EXIT_USAGE. */
int word_refuse(const char *word, struct error *error);

/* A field of an object; "" or 0 if it is absent, or of another type. */
const char *field_text(const json_t *object, const char *key);
json_int_t field_integer(const json_t *object, const char *key);
double field_number(const json_t *object, const char *key);

/* Takes @request. The daemon's answer, or NULL. */
json_t *query_send(json_t *request, struct error *error);
/* The daemon's answer to a command that takes nothing, or NULL. */
json_t *query_ask(const char *name, struct error *error);
void query_print_json(json_t *reply);
/* All of a command that asks, and prints with @print or as JSON. */
int query_run(const char *name, void (*print)(json_t *reply), char **words,
	      struct error *error);

/* "stats --prometheus"; returns the exit status. */
int metrics_run(struct error *error);

/* Prints the daemon's text with nothing that a terminal obeys; gives its width. */
int column_print(const char *text);
/* Of a column of that field: @least, or more for a long text in @list. */
int column_width(json_t *list, const char *key, int least);
/* These print one field of @object as a column, or "-" if there is none. */
void column_text(json_t *object, const char *key, int width);
void column_number(json_t *object, const char *key, int width, int decimals);

#endif
