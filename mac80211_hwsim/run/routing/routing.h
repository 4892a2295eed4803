/* SPDX-License-Identifier: GPL-2.0-only */
/* Describes the routing protocols that the lab can run: see Documentation/lab/lab.md. */
#ifndef RUN_ROUTING_ROUTING_H
#define RUN_ROUTING_ROUTING_H

#include "net/radio/radio.h"

/* marasd loads every protocol but the default from this file. */
#define RESEARCH_FILE "maras-research.so"

enum routing_kind {
	ROUTING_NONE,
	ROUTING_MARASD,
	ROUTING_DAEMON,
	ROUTING_BATMAN,
	ROUTING_80211S,
	ROUTING_STATIC,
};

struct routing {
	const char *name;
	/* What runs: the name itself, unless that stands for a protocol with a preset. */
	const char *protocol;
	enum routing_kind kind;
	unsigned int prefix_length;
	/* Lines of shell; either may be NULL. */
	const char *command, *version_command;
	/* The preset's words and then the user's make $OPTIONS. Neither is NULL. */
	const char *preset, *options;
	/* For protocols in the kernel, the words are read into these. */
	struct radio_cell cell;
	const char *batman_algorithm;
	struct kernel_settings batman;
	/* Of a daemon file, which the fields above point into. */
	char *text;
};

/* Reads a daemon file. Call routing_free() in any case. */
int routing_read(struct routing *routing, const char *path,
		 struct error *error);
/* Does nothing unless the protocol lives in the kernel. */
int routing_read_settings(struct routing *routing, const char *words,
			  struct error *error);
int routing_set_options(struct routing *routing, const char *options,
			struct error *error);
void routing_free(struct routing *routing);

/* The first line that the version command prints; empty without one. */
void routing_version(const struct routing *routing, char *version, size_t size);

#endif
