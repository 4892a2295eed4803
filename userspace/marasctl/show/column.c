// SPDX-License-Identifier: GPL-2.0-only
/* Prints the columns of tables. */
#include "marasctl/show/column.h"

#include <sys/param.h>

#include "marasctl/control/lookup.h"

int column_width(json_t *list, const char *key, int least)
{
	array_for_each(object, list)
		least = MAX(least,
			    (int)strlen(lookup_label(field_text(object, key))));
	return least;
}

void column_text(json_t *object, const char *key, int width)
{
	const char *text = json_string_value(json_object_get(object, key));

	width -= text_print(text ? lookup_label(text) : "-");
	printf("%*s", width > 0 ? width + 1 : 1, "");
}

static void number_print(json_t *object, const char *key, int width,
			 int decimals, char end)
{
	json_t *number = json_object_get(object, key);

	if (json_is_number(number))
		printf("%*.*f%c", width, decimals, json_number_value(number),
		       end);
	else
		printf("%*s%c", width, "-", end);
}

void column_number(json_t *object, const char *key, int width, int decimals)
{
	number_print(object, key, width, decimals, ' ');
}

void column_last_number(json_t *object, const char *key, int width,
			int decimals)
{
	number_print(object, key, width, decimals, '\n');
}

void column_last_list(json_t *object, const char *key)
{
	const char *separator = "";

	field_for_each(entry, object, key) {
		fputs(separator, stdout);
		text_print(lookup_label(json_string_value(entry) ?: ""));
		separator = ",";
	}
	puts(*separator ? "" : "-");
}
