/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The sysctls that the daemon has changed. Their old values are recorded under
 * /run, so that the next daemon can restore what a killed one changed.
 */
#ifndef MARASD_LINUX_SYSCTL_RECORD_H
#define MARASD_LINUX_SYSCTL_RECORD_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "lib/table.h"

#define SYSCTL_LIMIT 1024

struct sysctl_key {
	/* Not the name, which may change or pass to another. */
	uint32_t ifindex;
	char name[32];
};

struct sysctl {
	struct sysctl_key key;
	bool is_wanted;
	int wanted;
	/* Within a commit: it is not what is wanted. */
	bool is_due;
	bool is_changed;
	/* It was as wanted after the last commit. */
	bool is_set;
	int before;
};

/* @entries is a table of struct sysctl. Returns NULL if it is full. */
struct sysctl *sysctl_add(struct table *entries, uint32_t ifindex,
			  const char *name);

/* Initialises @entries, with what a killed daemon changed in this namespace. */
void sysctl_record_load(struct table *entries);
/* Returns false if the record is damaged, and keeps the lines before the damage. */
bool sysctl_record_read(struct table *entries, FILE *file);
void sysctl_record_save(const struct table *entries);

#endif
