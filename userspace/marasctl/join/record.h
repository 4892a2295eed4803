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
#include "marasctl/util/format.h"

/* marasd may not write here, since leave runs as root what the record says. */
#define RECORD_DIRECTORY "/run/marasctl"

/*
 * It holds each kind of change once for each interface, and "rejoin" drops those
 * of interfaces that are gone, so it cannot grow.
 */
struct record {
	const char *name;
	/* What followed "join", so that it can be repeated from any directory. */
	json_t *args;
	json_t *changes;
	json_t *json;
};

struct change {
	const char *kind;
	/* 0 for a change to the whole node. */
	int ifindex;
	/* The interface's present name; empty if it is gone. */
	char interface[IF_NAMESIZE];
	json_t *details;
};

/* Returns this namespace's file with that suffix, such as "json" or "log". */
struct string record_path(const char *suffix);
bool record_exists(void);
bool record_exists_elsewhere(void);

void record_begin(struct record *record, const char *name, json_t *args);
int record_load(struct record *record, struct error *error);
void record_free(struct record *record);

/*
 * Adds a change and saves the record. If it has that change already, it keeps
 * the earlier details. It takes over the object @details.
 */
int record_add(struct record *record, const char *kind, int ifindex,
	       json_t *details, struct error *error);
bool record_has(const struct record *record, const char *kind, int ifindex);
struct change record_get(const struct record *record, size_t index);
/* With no change left, the file goes. */
void record_remove(struct record *record, size_t index);

#endif
