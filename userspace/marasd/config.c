// SPDX-License-Identifier: GPL-2.0-only
/* The configuration file: "name = value", and a section for each protocol. */
#include "marasd/config.h"

#include <ini.h>
#include <stdlib.h>
#include <strings.h>

#define BLANKS " \t"

struct reading {
	const char *rest;
	int line;
	int failed_line;
	struct options *options;
	struct error *error;
	int (*take)(struct reading *reading, const char *section,
		    const char *name, char *value);
};

/* Without indentation, which inih would read as going on with the last value. */
static char *reading_next_line(char *buffer, int size, void *context)
{
	struct reading *reading = context;
	const char *start = reading->rest + strspn(reading->rest, BLANKS);
	size_t length = strcspn(start, "\n");

	if (!*start || reading->failed_line)
		return NULL;
	reading->rest = start + length + (start[length] ? 1 : 0);
	reading->line++;
	length = strcspn(start, "#;\n");
	if (length >= (size_t)size - 1) {
		error_set(reading->error,
			  "the line is over %d bytes long; shorten it",
			  size - 2);
		reading->failed_line = reading->line;
		return NULL;
	}
	snprintf(buffer, size, "%.*s", (int)length, start);
	return buffer;
}

/* Copies the text without the blanks and double quotes around it. */
static void trim(char *to, size_t size, const char *text)
{
	size_t length;

	text += strspn(text, BLANKS "\"");
	length = strlen(text);
	while (length && strchr(BLANKS "\"", text[length - 1]))
		length--;
	snprintf(to, size, "%.*s", (int)length, text);
}

static int reading_take(void *context, const char *raw_section,
			const char *name, const char *raw_value)
{
	char section[INI_MAX_LINE], value[INI_MAX_LINE];
	struct reading *reading = context;

	trim(section, sizeof(section), raw_section);
	trim(value, sizeof(value), raw_value ? raw_value : "");
	if (reading->take(reading, section, name, value))
		reading->failed_line = reading->line;
	return 1;
}

static int config_read(const struct config *config, struct reading *reading)
{
	int line;

	reading->rest = config->text;
	line = ini_parse_stream(reading_next_line, reading, reading_take,
				reading);
	if (line)
		error_set(
			reading->error,
			"this is neither \"name = value\" nor \"[protocol]\"");
	else
		line = reading->failed_line;
	return line ? error_prefix(reading->error, "%s:%d: ", config->path,
				   line) :
		      0;
}

static int take_protocol(struct reading *reading, const char *section,
			 const char *name, char *value)
{
	if (*section)
		return 0;
	if (strcasecmp(name, "version") == 0 &&
	    strcmp(value, CONFIG_VERSION) != 0)
		return error_set(reading->error,
				 "this marasd reads version " CONFIG_VERSION
				 ", not \"%.40s\"; upgrade it",
				 value);
	if (strcasecmp(name, "protocol") == 0)
		return options_choose_protocol(reading->options, value,
					       reading->error);
	return 0;
}

static int take_interfaces(struct reading *reading, char *names)
{
	char *place;

	for (char *name = strtok_r(names, BLANKS ",", &place); name;
	     name = strtok_r(NULL, BLANKS ",", &place))
		if (options_add_interface(reading->options, name,
					  reading->error))
			return -1;
	return 0;
}

/* Another protocol's section is checked all the same, and then forgotten. */
static int take_section(struct reading *reading, const char *section,
			const char *name, const char *value)
{
	struct options other = { 0 };
	int result;

	if (options_choose_protocol(&other, section, reading->error))
		return -1;
	if (other.protocol == reading->options->protocol)
		return options_set(reading->options, name, value,
				   reading->error);
	other.protocol_settings = calloc(1, other.protocol->settings_size);
	if (!other.protocol_settings)
		return error_set(reading->error, "out of memory");
	result = options_set(&other, name, value, reading->error);
	options_free(&other);
	return result;
}

static int take_setting(struct reading *reading, const char *section,
			const char *name, char *value)
{
	if (*section)
		return take_section(reading, section, name, value);
	if (strcasecmp(name, "version") == 0 ||
	    strcasecmp(name, "protocol") == 0)
		return 0;
	if (strcasecmp(name, "interface") == 0)
		return take_interfaces(reading, value);
	return options_set(reading->options, name, value, reading->error);
}

int config_read_protocol(const struct config *config, struct options *options,
			 struct error *error)
{
	struct reading reading = { .options = options,
				   .error = error,
				   .take = take_protocol };

	return config_read(config, &reading);
}

int config_read_settings(const struct config *config, struct options *options,
			 struct error *error)
{
	struct reading reading = { .options = options,
				   .error = error,
				   .take = take_setting };

	return config_read(config, &reading);
}
