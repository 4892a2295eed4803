// SPDX-License-Identifier: GPL-2.0-only
/* Reads and checks libconfig's settings. */
#include "scenario/import/wmediumd.h"

#include <math.h>
#include <string.h>

/* libconfig would open the file by itself, with no bound on what it reads. */
static int refuse_includes(struct import *import)
{
	struct origin origin = { import->name, 1 };

	for (const char *line = import->text; *line; origin.line++) {
		line += strspn(line, " \t");
		if (!strncmp(line, "@include", strlen("@include")))
			return origin_fail(
				origin, import->error,
				"@include is not followed; paste that file in here");
		line = strchrnul(line, '\n');
		line += *line == '\n';
	}
	return 0;
}

int libconfig_parse(struct import *import, config_t *config)
{
	config_init(config);
	if (refuse_includes(import))
		return -1;
	if (config_read_string(config, import->text))
		return 0;
	return origin_fail((struct origin){ import->name,
					    config_error_line(config) },
			   import->error, "bad wmediumd configuration: %s",
			   config_error_text(config));
}

struct origin libconfig_origin(const struct import *import,
			       const config_setting_t *setting)
{
	return (struct origin){ import->name,
				config_setting_source_line(setting) ?: 1 };
}

config_setting_t *libconfig_member(const config_setting_t *group,
				   const char *name)
{
	if (!group || !config_setting_is_group(group))
		return NULL;
	for (int i = 0; i < config_setting_length(group); i++) {
		config_setting_t *member = config_setting_get_elem(group, i);

		if (!strcasecmp(config_setting_name(member), name))
			return member;
	}
	return NULL;
}

config_setting_t *libconfig_require(struct import *import,
				    const config_setting_t *group,
				    const char *name)
{
	config_setting_t *member = libconfig_member(group, name);

	if (!member)
		libconfig_fail(import, group, "\"%s\" is missing", name);
	return member;
}

bool libconfig_is_word(const config_setting_t *setting, const char *word)
{
	const char *text = setting ? config_setting_get_string(setting) : NULL;

	return text && !strcasecmp(text, word);
}

static const char *nearest_name(const config_setting_t *setting)
{
	while (!config_setting_name(setting))
		setting = config_setting_parent(setting);
	return config_setting_name(setting);
}

int libconfig_number(struct import *import, const config_setting_t *setting,
		     double min, double max, double *number)
{
	double found = NAN;

	if (!setting)
		return 0;
	if (config_setting_type(setting) == CONFIG_TYPE_FLOAT)
		found = config_setting_get_float(setting);
	else if (config_setting_is_number(setting))
		found = (double)config_setting_get_int64(setting);
	if (found >= min && found <= max) {
		*number = found;
		return 0;
	}
	return libconfig_fail(import, setting,
			      "\"%.60s\" wants a number from %g to %g here",
			      nearest_name(setting), min, max);
}

int libconfig_list(struct import *import, const config_setting_t *setting,
		   int min, int max, const char *what)
{
	if ((config_setting_is_list(setting) ||
	     config_setting_is_array(setting)) &&
	    config_setting_length(setting) >= min &&
	    config_setting_length(setting) <= max)
		return 0;
	return libconfig_fail(import, setting, "\"%.60s\" wants %s",
			      nearest_name(setting), what);
}
