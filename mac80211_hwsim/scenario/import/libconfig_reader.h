/* SPDX-License-Identifier: GPL-2.0-only */
/* Values from a libconfig file, where each mistake gets its line. */
#ifndef SCENARIO_IMPORT_LIBCONFIG_READER_H
#define SCENARIO_IMPORT_LIBCONFIG_READER_H

#include <libconfig.h>

#include "scenario/import/readers.h"

struct libconfig_reader {
	struct import *import;
	config_t config;
};

/* Call config_destroy() even if it fails. */
int libconfig_parse(struct libconfig_reader *reader, struct import *import);
/* Puts the setting's place in front of the error. Returns -1. */
int libconfig_locate(struct libconfig_reader *reader,
		     const config_setting_t *setting);

/* Ignores letter case. NULL if the member, or the group, is absent. */
config_setting_t *libconfig_member(const config_setting_t *group,
				   const char *name);
/* The same, with an error if it is absent. */
config_setting_t *libconfig_require(struct libconfig_reader *reader,
				    const config_setting_t *group,
				    const char *name);
bool libconfig_says(const config_setting_t *setting, const char *word);

/* Whole or not. Leaves *number alone if the setting is NULL. */
int libconfig_number(struct libconfig_reader *reader,
		     const config_setting_t *setting, double min, double max,
		     double *number);
/* Checks for a list or array of that many items; "what" describes them. */
int libconfig_list(struct libconfig_reader *reader,
		   const config_setting_t *setting, int min, int max,
		   const char *what);

#endif
