// SPDX-License-Identifier: GPL-2.0-only
#include "marasctl/command.h"

const char *field_text(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key)) ?: "";
}

json_int_t field_integer(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

double field_number(const json_t *object, const char *key)
{
	return json_number_value(json_object_get(object, key));
}
