// SPDX-License-Identifier: GPL-2.0-only
/* Parses, stores and prints the parameters that a table declares. */
#include "marasd/core/parameter.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void parameter_store(const struct parameter *parameter, double value,
			    void *settings)
{
	void *field = (char *)settings + parameter->offset;

	switch (parameter->type) {
	case PARAMETER_WHOLE:
		*(unsigned int *)field = (unsigned int)value;
		break;
	case PARAMETER_REAL:
		*(double *)field = value;
		break;
	case PARAMETER_SWITCH:
		*(bool *)field = value != 0;
		break;
	case PARAMETER_KEYS:
		break;
	}
}

double parameter_value(const struct parameter *parameter, const void *settings)
{
	const void *field = (const char *)settings + parameter->offset;

	if (parameter->type == PARAMETER_WHOLE)
		return *(const unsigned int *)field;
	if (parameter->type == PARAMETER_SWITCH)
		return *(const bool *)field;
	return *(const double *)field;
}

void parameters_set_defaults(const struct parameter *table, void *settings)
{
	for (; table->name; table++)
		parameter_store(table, table->initial, settings);
}

const struct parameter *parameters_find(const struct parameter *table,
					const char *name)
{
	for (; table->name; table++)
		if (table->type != PARAMETER_KEYS &&
		    strcasecmp(table->name, name) == 0)
			return table;
	return NULL;
}

struct keyring *parameters_find_keys(const struct parameter *table,
				     const char *name, void *settings)
{
	for (; table->name; table++)
		if (table->type == PARAMETER_KEYS &&
		    strcmp(table->name, name) == 0)
			return (void *)((char *)settings + table->offset);
	return NULL;
}

void parameters_print_help(const struct parameter *table, FILE *out)
{
	for (; table->name; table++) {
		if (table->type == PARAMETER_KEYS)
			continue;
		if (table->type == PARAMETER_SWITCH)
			fprintf(out, "  --%s yes|no (default %s)\n",
				table->name, table->initial ? "yes" : "no");
		else
			fprintf(out, "  --%s %.10g..%.10g (default %.10g)\n",
				table->name, table->least, table->most,
				table->initial);
		fprintf(out, "        %s\n", table->help);
	}
}

void parameters_print_values(const struct parameter *table,
			     const void *settings, FILE *out)
{
	for (; table->name; table++) {
		if (table->type == PARAMETER_SWITCH)
			fprintf(out, "%s = %s\n", table->name,
				parameter_value(table, settings) ? "yes" :
								   "no");
		else if (table->type != PARAMETER_KEYS)
			fprintf(out, "%s = %.15g\n", table->name,
				parameter_value(table, settings));
	}
}

static int parameter_parse_switch(const struct parameter *parameter,
				  const char *text, void *settings,
				  struct error *error)
{
	static const char *const words[] = { "no",  "yes", "false", "true",
					     "off", "on",  "0",	    "1" };

	for (size_t i = 0; i < sizeof(words) / sizeof(*words); i++) {
		if (strcasecmp(words[i], text) == 0) {
			parameter_store(parameter, (double)(i % 2), settings);
			return 0;
		}
	}
	return error_set(error, "%s cannot be \"%.40s\"; give yes or no",
			 parameter->name, text);
}

int parameter_parse(const struct parameter *parameter, const char *text,
		    void *settings, struct error *error)
{
	bool whole = parameter->type == PARAMETER_WHOLE;
	double value;
	char *end;

	if (parameter->type == PARAMETER_SWITCH)
		return parameter_parse_switch(parameter, text, settings, error);
	value = strtod(text, &end);
	/* "1.000" is a thousand to some and one to others: take neither. */
	if (end == text || *end || isnan(value) || value < parameter->least ||
	    value > parameter->most ||
	    (whole && text[strspn(text, "+0123456789")]))
		return error_set(
			error,
			"%s cannot be \"%.40s\"; give a %snumber from %.10g to %.10g",
			parameter->name, text, whole ? "whole " : "",
			parameter->least, parameter->most);
	parameter_store(parameter, value, settings);
	return 0;
}
