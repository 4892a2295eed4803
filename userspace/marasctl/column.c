// SPDX-License-Identifier: GPL-2.0-only
#include "marasctl/command.h"

void column_text(json_t *object, const char *key, int width)
{
	const char *text = json_string_value(json_object_get(object, key));

	for (text = text ? text : "-"; *text; text++, width--)
		putchar((unsigned char)*text < ' ' ? '?' : *text);
	printf("%*s", width > 0 ? width + 1 : 1, "");
}

void column_number(json_t *object, const char *key, int width, int decimals)
{
	json_t *number = json_object_get(object, key);

	if (json_is_number(number))
		printf("%*.*f ", width, decimals, json_number_value(number));
	else
		printf("%*s ", width, "-");
}
