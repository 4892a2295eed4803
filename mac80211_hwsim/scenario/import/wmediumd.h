/* SPDX-License-Identifier: GPL-2.0-only */
/* Reads the values of wmediumd's libconfig files, and gives each error its line. */
#ifndef SCENARIO_IMPORT_WMEDIUMD_H
#define SCENARIO_IMPORT_WMEDIUMD_H

#include <libconfig.h>

#include "scenario/import/readers.h"

/* Call config_destroy() even if it fails. */
int libconfig_parse(struct import *import, config_t *config);
struct origin libconfig_origin(const struct import *import,
			       const config_setting_t *setting);

/* These two work as origin_fail() and origin_prefix(), at the setting's line. */
#define libconfig_fail(import, setting, ...)                            \
	origin_fail(libconfig_origin(import, setting), (import)->error, \
		    __VA_ARGS__)
#define libconfig_locate(import, setting) \
	origin_prefix(libconfig_origin(import, setting), (import)->error)

/* Ignores letter case. NULL if the member, or the group, is absent. */
config_setting_t *libconfig_member(const config_setting_t *group,
				   const char *name);
/* The same, with an error if it is absent. */
config_setting_t *libconfig_require(struct import *import,
				    const config_setting_t *group,
				    const char *name);
bool libconfig_is_word(const config_setting_t *setting, const char *word);

/* Whole or not. Leaves *number alone if the setting is NULL. */
int libconfig_number(struct import *import, const config_setting_t *setting,
		     double min, double max, double *number);
/* Checks for a list or array of that many items; "what" describes them. */
int libconfig_list(struct import *import, const config_setting_t *setting,
		   int min, int max, const char *what);

/* Reads the part that places radios and names a path-loss model. */
int wmediumd_read_path_loss(struct import *import,
			    const config_setting_t *model);

#endif
