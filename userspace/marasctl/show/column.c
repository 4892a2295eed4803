// SPDX-License-Identifier: GPL-2.0-only
/* Prints the columns of tables. */
#include "marasctl/show/column.h"

#include <sys/param.h>

#include "marasctl/control/lookup.h"

static const char *label_of(json_t *value)
{
	return lookup_label(json_string_value(value) ?: "-");
}

static struct string cell_format(const struct column *column, json_t *row)
{
	json_t *value = json_object_get(row, column->key);
	struct string list = { "" };

	if (column->decimals >= 0 && json_is_number(value))
		return string_format("%.*f", column->decimals,
				     json_number_value(value));
	if (column->decimals != COLUMN_LIST || !json_array_size(value))
		return string_format("%s", label_of(value));
	array_for_each(entry, value)
		list = string_format("%s%s%s", list.text, *list.text ? "," : "",
				     label_of(entry));
	return list;
}

/* Numbers are aligned to the right. Text at the end of a line is not padded. */
static void cell_print(const struct column *column, const char *text)
{
	bool is_last = !column[1].title;
	int width = column->width;

	if (column->decimals < 0)
		width = is_last ? 0 : -width;
	text_print(formatted("%*s", width, text));
	putchar(is_last ? '\n' : ' ');
}

void columns_print(json_t *rows, struct column *columns)
{
	for (struct column *column = columns; column->title; column++) {
		array_for_each(row, rows)

			column->width =
				MAX(column->width,
				    (int)strlen(cell_format(column, row).text));
		cell_print(column, column->title);
	}
	array_for_each(row, rows)
		for (struct column *column = columns; column->title; column++)
			cell_print(column, cell_format(column, row).text);
}
