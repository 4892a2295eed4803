// SPDX-License-Identifier: GPL-2.0-only
/* Reads a kernel protocol's options, and writes them as netlink attributes. */
#include "net/setting.h"

#include <ctype.h>
#include <stdlib.h>

#include "util/text.h"

#define SPACES " \t\n"

static int find_setting(const struct kernel_setting *table, const char *word,
			struct error *error)
{
	size_t length = strcspn(word, "=" SPACES);
	char names[sizeof(error->text)] = "";

	for (int i = 0; table[i].name; i++) {
		if (strlen(table[i].name) == length &&
		    !strncmp(table[i].name, word, length))
			return i;
		text_append(names, sizeof(names), " %s", table[i].name);
	}
	return error_set(
		error,
		"no option \"%.*s\"; write NAME=NUMBER, with a name from:%s",
		(int)length, word, names);
}

int kernel_settings_parse(struct kernel_settings *settings, const char *words,
			  struct error *error)
{
	while (*(words += strspn(words, SPACES))) {
		int index = find_setting(settings->table, words, error);
		const struct kernel_setting *setting;
		unsigned long value = 0;
		char *end = NULL;

		if (index < 0)
			return -1;
		setting = &settings->table[index];
		words += strlen(setting->name);
		if (*words == '=' && isdigit((unsigned char)words[1]))
			value = strtoul(words + 1, &end, 10);
		if (!end || !strchr(SPACES, *end) || value < setting->min ||
		    value > setting->max)
			return error_set(
				error,
				"%s takes a number from %u to %u, after \"=\"",
				setting->name, setting->min, setting->max);
		settings->is_given[index] = true;
		settings->values[index] = value;
		words = end;
	}
	return 0;
}

void kernel_settings_put(const struct kernel_settings *settings,
			 struct nl_msg *request)
{
	for (int i = 0; i < SETTINGS_MAX; i++) {
		const struct kernel_setting *setting;

		if (!settings->is_given[i])
			continue;
		setting = &settings->table[i];
		if (setting->bytes == sizeof(uint8_t))
			nla_put_u8(request, setting->attribute,
				   settings->values[i]);
		else if (setting->bytes == sizeof(uint16_t))
			nla_put_u16(request, setting->attribute,
				    settings->values[i]);
		else
			nla_put_u32(request, setting->attribute,
				    settings->values[i]);
	}
}
