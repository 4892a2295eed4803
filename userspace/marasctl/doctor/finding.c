// SPDX-License-Identifier: GPL-2.0-only
/* Records findings, and builds the shell commands that cure them. */
#include "marasctl/doctor/finding.h"

#include <ctype.h>
#include <stdarg.h>

#include "marasctl/field.h"

static void finding_add(struct doctor *doctor, const char *severity,
			const char *id, const char *format, va_list arguments)
{
	char text[1024];

	vsnprintf(text, sizeof(text), format, arguments);
	for (char *c = text; *c; c++)
		if (*c < ' ' || *c > '~')
			*c = '?';
	json_array_append_new(doctor->findings,
			      json_pack("{ss ss ss sn}", "id", id, "severity",
					severity, "text", text, "cure"));
}

void doctor_trouble(struct doctor *doctor, const char *id, const char *format,
		    ...)
{
	va_list arguments;

	va_start(arguments, format);
	finding_add(doctor, "trouble", id, format, arguments);
	va_end(arguments);
}

void doctor_note(struct doctor *doctor, const char *id, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	finding_add(doctor, "note", id, format, arguments);
	va_end(arguments);
}

static void cure_append(struct doctor *doctor, const char *separator,
			const char *text)
{
	json_t *finding = json_array_get(doctor->findings,
					 json_array_size(doctor->findings) - 1);
	const char *cure = json_string_value(json_object_get(finding, "cure"));

	json_object_set_new(finding, "cure",
			    cure ? json_sprintf("%s%s%s", cure, separator,
						text) :
				   json_string(text));
}

void doctor_cure(struct doctor *doctor, const char *format, ...)
{
	va_list arguments;
	char command[4096];

	va_start(arguments, format);
	vsnprintf(command, sizeof(command), format, arguments);
	va_end(arguments);
	cure_append(doctor, " && ", command);
}

void doctor_cure_by_joining(struct doctor *doctor, const char *flags)
{
	json_t *word;
	size_t i;

	doctor_cure(doctor, "marasctl leave && marasctl join");
	if (flags)
		cure_append(doctor, " ", flags);
	json_array_foreach(doctor->record.words, i, word)
		if (json_is_string(word))
			cure_append(doctor, " ",
				    quoted(json_string_value(word)));
}

struct shell_word shell_quote(const char *word)
{
	bool is_plain = *word, needs_escapes = false;
	struct shell_word out;
	size_t length = 0;

	for (const unsigned char *c = (const void *)word; *c; c++) {
		is_plain &= *c < 0x80 &&
			    (isalnum(*c) || strchr("+,-./:=@_", *c));
		needs_escapes |= *c < ' ' || *c > '~' || *c == '\'';
	}
	if (!needs_escapes) {
		snprintf(out.text, sizeof(out.text),
			 is_plain ? "%.1000s" : "'%.1000s'", word);
		return out;
	}
	length = sprintf(out.text, "$'");
	for (const unsigned char *c = (const void *)word;
	     *c && length + sizeof("\\000'") < sizeof(out.text); c++)
		length += sprintf(out.text + length,
				  *c < ' ' || *c > '~' || strchr("'\\", *c) ?
					  "\\%03o" :
					  "%c",
				  *c);
	sprintf(out.text + length, "'");
	return out;
}

struct shell_word doctor_interface_words(const struct doctor *doctor)
{
	struct shell_word out = { "" };

	for (size_t i = 0; i < doctor->interface_count; i++) {
		size_t length = strlen(out.text);

		snprintf(out.text + length, sizeof(out.text) - length,
			 "%s%.64s", i ? " " : "",
			 quoted(doctor->interfaces[i]));
	}
	return out;
}

bool doctor_address(const struct doctor *doctor, enum family family,
		    struct prefix *address)
{
	json_t *entry;
	size_t i;

	json_array_foreach(json_object_get(doctor->status, "families"), i,
			   entry) {
		address->bits = field_integer(entry, "prefix_length");
		if (address_parse(&address->address,
				  field_text(entry, "address")) &&
		    address_family(&address->address) == family)
			return true;
	}
	return false;
}

/* The last two bits become 01 or 10, which no network or broadcast address has. */
struct address address_beside(const struct address *own)
{
	struct address other = *own;
	uint8_t *last = &other.bytes[ADDRESS_MAX_LENGTH - 1];

	*last = (*last & ~3) | ((*last & 3) == 1 ? 2 : 1);
	return other;
}
