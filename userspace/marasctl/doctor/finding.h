/* SPDX-License-Identifier: GPL-2.0-only */
/* What "marasctl doctor" knows of the node, and how a check reports a finding. */
#ifndef MARASCTL_DOCTOR_FINDING_H
#define MARASCTL_DOCTOR_FINDING_H

#include <maras.h>

#include "lib/address.h"
#include "marasctl/join/record.h"
#include "marasctl/util/field.h"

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
#define doctor_trouble(doctor, id, ...) \
	finding_add(doctor, "trouble", id, string_format(__VA_ARGS__))
#define doctor_note(doctor, id, ...) \
	finding_add(doctor, "note", id, string_format(__VA_ARGS__))
/* Adds a shell command to the cure of the last finding. */
#define doctor_cure(doctor, ...) \
	cure_append(doctor, " && ", formatted(__VA_ARGS__))

void finding_add(struct doctor *doctor, const char *severity, const char *id,
		 struct string message);
void cure_append(struct doctor *doctor, const char *separator,
		 const char *text);
/* Adds the commands that repeat the last join, and set @flag to @value if it is given. */
void doctor_cure_by_joining(struct doctor *doctor, const char *flag,
			    const char *value);
/* The same, with the right passphrase. */
void doctor_cure_by_passphrase(struct doctor *doctor);

/* Returns the interfaces as arguments of a shell command. */
struct string doctor_interface_args(const struct doctor *doctor);

/* Returns the daemon's key file, which it may have been given by a relative path. */
struct string doctor_key_file(const struct doctor *doctor);

/* Gets the daemon's address of that family. Returns false if it has none. */
bool doctor_address(const struct doctor *doctor, enum family family,
		    struct prefix *address);
/* Returns the daemon's status of that interface, or NULL if it is not one of its own. */
json_t *doctor_interface(const struct doctor *doctor, const char *name);
/* Whether the daemon routes that family on that interface. */
bool doctor_carries(const struct doctor *doctor, const char *interface,
		    enum family family);
/* Returns an address that another node of the mesh could have. */
struct address address_of_peer(const struct address *own);

#endif
