/* SPDX-License-Identifier: GPL-2.0-only */
/* The host's side of the interfaces that the user named. */
#ifndef MARASD_INTERFACE_H
#define MARASD_INTERFACE_H

#include "marasd/options.h"

struct interface {
	char name[IF_NAMESIZE];
	uint32_t ifindex;
};

struct interface_set {
	struct prefix prefix;
	size_t count;
	struct interface members[MARAS_MAX_INTERFACES];
};

/* Finds those that can be used. Fails, saying why, if one of them cannot. */
int interfaces_find(struct interface_set *set, const struct options *options,
		    struct error *error);
bool interfaces_equal(const struct interface_set *a,
		      const struct interface_set *b);
const char *interfaces_name(const struct interface_set *set, uint32_t ifindex);

/* A descriptor that can be read when any link or address has changed. */
int interfaces_watch(struct error *error);
/* Returns whether one of @set was removed meanwhile. */
bool interfaces_drain(int fd, const struct interface_set *set);

#endif
