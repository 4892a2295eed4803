// SPDX-License-Identifier: GPL-2.0-only
/* Parses a scenario file and its overrides. */
#include "scenario/load/document.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "util/array.h"
#include "util/memory.h"
#include "util/text.h"

#define SPACES " \t"
#define DEFAULT_FLOW_NAME "flow"

/* Where the next "key = value" goes. */
struct cursor {
	struct document *document;
	struct origin origin;
	int section; /* -1 before the first */
	struct settings *settings;
};

static void settings_init(struct settings *settings, struct origin origin)
{
	for (int key = 0; key < KEY_COUNT; key++) {
		settings->of[key] = (struct setting){ .origin = origin };
		keys_default(key, &settings->of[key]);
	}
}

const struct setting *settings_get(struct settings *settings, enum key key)
{
	settings->of[key].used = true;
	return &settings->of[key];
}

double settings_number(struct settings *settings, enum key key)
{
	return settings_get(settings, key)->low;
}

unsigned int settings_whole(struct settings *settings, enum key key)
{
	return (unsigned int)settings_get(settings, key)->low;
}

void document_init(struct document *document, const char *name)
{
	*document = (struct document){ .name = name };
	settings_init(&document->main, (struct origin){ name, 0 });
}

void document_free(struct document *document)
{
	for (size_t i = 0; i < document->copy_count; i++)
		free(document->copies[i]);
	free(document->copies);
	free(document->flows);
	free(document->rows);
}

bool document_has_rows(const struct document *document, enum section section)
{
	for (size_t i = 0; i < document->row_count; i++)
		if (document->rows[i].section == section)
			return true;
	return false;
}

bool document_takes_data(const struct document *document)
{
	const struct setting *file = &document->main.of[KEY_NODES_FILE];

	return file->given && !strcasecmp(file->text, "$data");
}

static struct settings *find_flow(struct document *document, const char *name)
{
	for (size_t i = 0; i < document->flow_count; i++)
		if (!strcasecmp(document->flows[i].name, name))
			return &document->flows[i];
	return NULL;
}

static int add_flow(struct cursor *cursor, const char *name,
		    struct error *error)
{
	struct document *document = cursor->document;

	if (find_flow(document, name))
		return error_set(
			error,
			"a second flow called \"%.60s\"; give each its own name, as in [flow voice]",
			name);
	if (document->flow_count == DOCUMENT_MAX_FLOW_SECTIONS)
		return error_set(error, "more than %d [flow] sections",
				 DOCUMENT_MAX_FLOW_SECTIONS);
	array_reserve(document->flows, document->flow_count);
	cursor->settings = &document->flows[document->flow_count++];
	settings_init(cursor->settings, cursor->origin);
	cursor->settings->name = name;
	return 0;
}

/* Returns the rest of the text, which is empty if there was but one word. */
static char *cut_word(char *text, const char *separators)
{
	char *rest = text + strcspn(text, separators);

	if (*rest)
		*rest++ = '\0';
	return text_trim(rest);
}

/* Returns the end of the text if it has no comment. */
static char *find_comment(char *text)
{
	char *at = text;

	for (; *at; at++)
		if ((*at == '#' || *at == ';') &&
		    (at == text || isspace((unsigned char)at[-1])))
			break;
	return at;
}

static char *cut_comment(char *text)
{
	*find_comment(text) = '\0';
	return text_trim(text);
}

char *document_unquote(char *text)
{
	size_t length = strlen(text);

	if (length < 2 || (text[0] != '"' && text[0] != '\'') ||
	    strchr(text + 1, text[0]) != text + length - 1)
		return text;
	text[length - 1] = '\0';
	return text + 1;
}

char *document_plain_value(char *text)
{
	return document_unquote(cut_comment(text));
}

static int add_row(struct cursor *cursor, char *names, const char *value,
		   struct error *error)
{
	struct document *document = cursor->document;
	char *second = cut_word(names, SPACES);
	bool needs_two = cursor->section == SECTION_LINKS;
	bool needs_one = cursor->section == SECTION_POSITIONS ||
			 cursor->section == SECTION_CHANNELS;

	if (*cut_word(second, SPACES) || (needs_two && !*second) ||
	    (needs_one && *second))
		return error_set(
			error,
			"a line of [%s] starts with %s, and has \"=\" before any values",
			keys_section_name(cursor->section),
			needs_one ? "one node's name" : "two nodes' names");
	if (!strcasecmp(names, second))
		return error_set(error, "\"%.60s\" cannot be linked to itself",
				 names);
	array_reserve(document->rows, document->row_count);
	document->rows[document->row_count++] =
		(struct row){ cursor->section, names, *second ? second : NULL,
			      value, cursor->origin };
	return 0;
}

static int set_key(struct cursor *cursor, enum key key, const char *value,
		   struct error *error)
{
	struct setting *setting = &cursor->settings->of[key];

	if (setting->given && cursor->origin.line)
		return error_set(error,
				 "%s is already set on line %u; keep one",
				 keys_name(key), setting->origin.line);
	setting->given = true;
	setting->origin = cursor->origin;
	if (keys_parse(key, value, setting, error))
		return -1;
	if (key == KEY_VERSION && setting->low != KEYS_VERSION)
		return error_set(
			error,
			"this maras-lab reads version %d of the format, not %.0f; upgrade it",
			KEYS_VERSION, setting->low);
	return 0;
}

static bool is_row(enum section section, const char *name)
{
	return section == SECTION_POSITIONS || section == SECTION_LINKS ||
	       section == SECTION_OUTAGES || section == SECTION_CHANNELS ||
	       section == SECTION_EVENTS ||
	       (section == SECTION_WIRES && strpbrk(name, SPACES));
}

static int parse_assignment(struct cursor *cursor, char *line,
			    struct error *error)
{
	/* The "=" of "a b # was = 0.5" belongs to the comment. */
	bool has_value = line + strcspn(line, "=") < find_comment(line);
	char *value = cut_word(has_value ? line : cut_comment(line), "=");
	char *name = text_trim(line);
	int key;

	if (cursor->section < 0)
		return error_set(
			error,
			"this is not in any section; a scenario starts with [scenario]");
	if (!*name)
		return error_set(error, "a name is missing before \"=\"");
	if (is_row(cursor->section, name))
		return add_row(cursor, name, document_plain_value(value),
			       error);
	if (!has_value)
		return error_set(
			error, "expected \"key = value\", not \"%.60s\"", name);
	key = keys_find(cursor->section, name, error);
	if (key < 0)
		return -1;
	if (!keys_is_verbatim(key))
		value = cut_comment(value);
	return set_key(cursor, key, document_unquote(value), error);
}

static int parse_header(struct cursor *cursor, char *line, struct error *error)
{
	char *name, *label;

	line = cut_comment(line);
	if (line[strlen(line) - 1] != ']')
		return error_set(error, "a section's line must end with \"]\"");
	line[strlen(line) - 1] = '\0';
	name = text_trim(line + 1);
	label = cut_word(name, SPACES);
	cursor->section = keys_find_section(name, error);
	if (cursor->section < 0)
		return -1;
	if (cursor->section == SECTION_FLOW)
		return add_flow(cursor, *label ? label : DEFAULT_FLOW_NAME,
				error);
	if (*label)
		return error_set(error, "only a flow takes a name; write [%s]",
				 name);
	cursor->settings = &cursor->document->main;
	return 0;
}

int document_parse(struct document *document, char *text, struct error *error)
{
	struct cursor cursor = {
		document, { document->name, 0 }, -1, &document->main
	};
	char *line;

	while ((line = origin_next_line(&cursor.origin, &text))) {
		if (!*line || *line == '#' || *line == ';')
			continue;
		if (*line == '[' ? parse_header(&cursor, line, error) :
				   parse_assignment(&cursor, line, error))
			return origin_prefix(cursor.origin, error);
	}
	if (!document->main.of[KEY_VERSION].given)
		return origin_fail(
			(struct origin){ document->name, 1 }, error,
			"no version; start the file with [scenario] and \"version = %d\"",
			KEYS_VERSION);
	return 0;
}

/* "flow.rate" is for every flow, "flow.voice.rate" for one. */
static int override_flows(struct cursor *cursor, char *path, const char *value,
			  struct error *error)
{
	struct document *document = cursor->document;
	char *dot = strrchr(path, '.');
	int key = keys_find(SECTION_FLOW, dot ? dot + 1 : path, error);

	if (key < 0)
		return -1;
	if (dot) {
		*dot = '\0';
		cursor->settings = find_flow(document, path);
		if (!cursor->settings)
			return error_set(error, "there is no [flow %.60s]",
					 path);
		return set_key(cursor, key, value, error);
	}
	for (size_t i = 0; i < document->flow_count; i++) {
		cursor->settings = &document->flows[i];
		if (set_key(cursor, key, value, error))
			return -1;
	}
	return 0;
}

static int override_one(struct cursor *cursor, struct error *error)
{
	struct document *document = cursor->document;
	char *copy, *value, *name;
	int key;

	array_reserve(document->copies, document->copy_count);
	copy = memory_require(strdup(cursor->origin.name));
	document->copies[document->copy_count++] = copy;
	value = cut_word(copy, "=");
	name = cut_word(copy, ".");
	if (!*name)
		return error_set(
			error,
			"write section.key=value, as in scenario.duration=20");
	cursor->section = keys_find_section(text_trim(copy), error);
	if (cursor->section < 0)
		return -1;
	if (cursor->section == SECTION_FLOW)
		return override_flows(cursor, name, value, error);
	if (is_row(cursor->section, name))
		return add_row(cursor, name, value, error);
	key = keys_find(cursor->section, name, error);
	cursor->settings = &document->main;
	return key < 0 ? -1 : set_key(cursor, key, value, error);
}

int document_override(struct document *document, const char *const *overrides,
		      size_t count, struct error *error)
{
	struct cursor cursor = { document, { document->name, 0 }, -1, NULL };

	if (!document->flow_count &&
	    add_flow(&cursor, DEFAULT_FLOW_NAME, error))
		return -1;
	for (size_t i = 0; i < count; i++) {
		cursor.origin.name = overrides[i];
		if (override_one(&cursor, error))
			return origin_prefix(cursor.origin, error);
	}
	return 0;
}
