/* SPDX-License-Identifier: GPL-2.0-only */
/* Describes the routing protocols that the lab can run: see Documentation/lab/lab.md. */
#ifndef RUN_ROUTING_ROUTING_H
#define RUN_ROUTING_ROUTING_H

#include <stdbool.h>
#include <stddef.h>

#include "lib/error.h"

/* marasd loads every protocol but the default from this file. */
#define RESEARCH_FILE "maras-research.so"

enum routing_kind {
	ROUTING_NONE,
	ROUTING_MARASD,
	ROUTING_DAEMON,
	ROUTING_BATMAN,
	ROUTING_80211S,
};

struct routing {
	const char *name;
	enum routing_kind kind;
	/* Lines of shell; either may be NULL. */
	const char *command, *version_command;
	/* Extra words for the command, as $OPTIONS. Never NULL. */
	const char *options;
	unsigned int prefix_length;
	unsigned int batman_interval_ms; /* 0 for its default */
	/* Of a daemon file, which the fields above point into. */
	char *text;
};

/* Finds a rival, "none", or any protocol of marasd. The name must last. */
int routing_find(struct routing *routing, const char *name,
		 struct error *error);
int routing_read(struct routing *routing, const char *path,
		 struct error *error);
int routing_set_options(struct routing *routing, const char *options,
			struct error *error);
void routing_free(struct routing *routing);

/* The first line that the version command prints; empty without one. */
void routing_version(const struct routing *routing, char *version, size_t size);

#endif
