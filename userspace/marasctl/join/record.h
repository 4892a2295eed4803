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

/* Not marasd's directory: what the record says is done as root. */
#define RECORD_DIRECTORY "/run/marasctl"

struct record {
	const char *name;
	int ifindex;
	/* The interface's present name; empty if it is gone. */
	char interface[IF_NAMESIZE];
	/* What followed "join", so that it can be repeated from any directory. */
	json_t *words;
	json_t *changes;
	json_t *json;
};

struct record_path {
	char text[64];
};

/* This namespace's file of that kind, such as "json" or "log". */
struct record_path record_path(const char *suffix);
/* Keeps other joins and leaves out of this namespace until the program ends. */
int record_lock(struct error *error);
bool record_exists(void);
bool record_exists_elsewhere(void);

void record_begin(struct record *record, const char *name, int ifindex,
		  json_t *words);
int record_load(struct record *record, struct error *error);
void record_free(struct record *record);
/* Takes @details, an object. */
int record_add(struct record *record, const char *change, json_t *details,
	       struct error *error);
/* Forgets the last change. With none left, the file goes. */
void record_drop(struct record *record);

#endif
