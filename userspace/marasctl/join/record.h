/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a join has changed in this network namespace. Each change is written
 * down before it is made, so "leave" can undo even a join that was killed.
 */
#ifndef MARASCTL_JOIN_RECORD_H
#define MARASCTL_JOIN_RECORD_H

#include <jansson.h>
#include <net/if.h>
#include <stdbool.h>

#include "lib/error.h"
#include "marasctl/format.h"

/* marasd may not write here, since leave runs as root what the record says. */
#define RECORD_DIRECTORY "/run/marasctl"

struct record {
	const char *name;
	int ifindex;
	/* The interface's present name; empty if it is gone. */
	char interface[IF_NAMESIZE];
	/* What followed "join", so that it can be repeated from any directory. */
	json_t *args;
	json_t *changes;
	json_t *json;
};

/* Returns this namespace's file with that suffix, such as "json" or "log". */
struct string record_path(const char *suffix);
/* Keeps other joins and leaves out of this namespace until the program ends. */
int record_lock(struct error *error);
bool record_exists(void);
bool record_exists_elsewhere(void);

void record_begin(struct record *record, const char *name, int ifindex,
		  json_t *args);
int record_load(struct record *record, struct error *error);
void record_free(struct record *record);
/* Appends a change and saves the record. It takes over the object @details. */
int record_add(struct record *record, const char *change, json_t *details,
	       struct error *error);
/* Forgets the last change. With none left, the file goes. */
void record_pop(struct record *record);

#endif
