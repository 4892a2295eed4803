/* SPDX-License-Identifier: GPL-2.0-only */
/* What "marasctl doctor" knows of the node, and how a check reports a finding. */
#ifndef MARASCTL_DOCTOR_FINDING_H
#define MARASCTL_DOCTOR_FINDING_H

#include <maras.h>

#include "lib/address.h"
#include "marasctl/join/record.h"

struct doctor {
	size_t interface_count;
	char interfaces[MARAS_MAX_INTERFACES][IF_NAMESIZE];
	/* The channel that the user means to use, or 0. */
	unsigned int channel;
	bool must_scan;
	bool is_root;
	/* The daemon's replies; NULL if it gave none, and then @query_error says why. */
	json_t *status;
	json_t *neighbours;
	json_t *stats;
	struct error query_error;
	/* Its name is NULL if there was no join. */
	struct record record;
	json_t *findings;
};

/* A trouble stops traffic, or may. A note is worth knowing. */
void doctor_trouble(struct doctor *doctor, const char *id, const char *format,
		    ...) __attribute__((format(printf, 3, 4)));
void doctor_note(struct doctor *doctor, const char *id, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
/* Adds a shell command to the cure of the last finding. */
void doctor_cure(struct doctor *doctor, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
/* Adds those that repeat the last join, with @flags too. */
void doctor_cure_by_joining(struct doctor *doctor, const char *flags);

struct shell_word {
	char text[1024];
};

/* As one word of a shell, in ASCII. The text lasts to the end of the statement. */
#define quoted(word) (shell_quote(word).text)
struct shell_word shell_quote(const char *word);
struct shell_word doctor_interface_words(const struct doctor *doctor);

/* The daemon's address of that family; false if it has none. */
bool doctor_address(const struct doctor *doctor, enum family family,
		    struct prefix *address);
/* One that another node of the mesh could have. */
struct address address_beside(const struct address *own);

#endif
