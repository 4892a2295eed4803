// SPDX-License-Identifier: GPL-2.0-only
/* Reads members of JSON objects, and makes any text fit for JSON. */
#include "util/json.h"

#include <stdlib.h>
#include <string.h>

#include "util/memory.h"

double member_number(const json_t *object, const char *key)
{
	return json_number_value(json_object_get(object, key));
}

json_int_t member_integer(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

const char *member_text(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key));
}

json_t *text_to_json(const char *text)
{
	json_t *string = json_string(text);
	char *ascii;

	if (string)
		return string;
	ascii = memory_require(strdup(text));
	for (char *at = ascii; *at; at++)
		if (*at & 0x80)
			*at = '?';
	string = json_string(ascii);
	free(ascii);
	return string;
}
