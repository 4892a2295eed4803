/* SPDX-License-Identifier: GPL-2.0-only */
/* One row declares a flag, a configuration key, its range and its help. */
#ifndef MARASD_CORE_PARAMETER_H
#define MARASD_CORE_PARAMETER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#include "lib/keyring.h"

enum parameter_type {
	PARAMETER_WHOLE, /* unsigned int */
	PARAMETER_REAL, /* double */
	PARAMETER_SWITCH, /* bool, written "yes" or "no" */
	/* struct keyring. The daemon fills it from its own flag of that name. */
	PARAMETER_KEYS,
};

/* A table of these ends with a zeroed row. The unit is the name's last word. */
struct parameter {
	const char *name;
	enum parameter_type type;
	size_t offset;
	double initial;
	double least;
	double most;
	const char *help;
};

/* clang-format off */
#define PARAMETER(name, settings, member, initial, least, most, help)	\
	{ name,								\
	  _Generic(((settings *)0)->member,				\
		   unsigned int: PARAMETER_WHOLE,			\
		   double: PARAMETER_REAL,				\
		   bool: PARAMETER_SWITCH,				\
		   struct keyring: PARAMETER_KEYS),			\
	  offsetof(settings, member), initial, least, most, help }
/* clang-format on */

double parameter_value(const struct parameter *parameter, const void *settings);
void parameters_set_defaults(const struct parameter *table, void *settings);
/* This and the two that print pass over PARAMETER_KEYS. */
const struct parameter *parameters_find(const struct parameter *table,
					const char *name);
void parameters_print_help(const struct parameter *table, FILE *out);
/* Where the settings hold the keys of that name, or NULL. */
struct keyring *parameters_find_keys(const struct parameter *table,
				     const char *name, void *settings);
/* As "name = value" lines. */
void parameters_print_values(const struct parameter *table,
			     const void *settings, FILE *out);
/* Leaves the settings as they were if the text is no value in range. */
int parameter_parse(const struct parameter *parameter, const char *text,
		    void *settings, struct error *error);

#endif
