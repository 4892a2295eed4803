// SPDX-License-Identifier: GPL-2.0-only
/* Finds the line of a JSON value by counting tokens. */
#include "scenario/import/located_json.h"

#include <stdbool.h>
#include <string.h>

#define BETWEEN_TOKENS " \t\n,:]}"

int located_json_parse(struct located_json *json, const char *name,
		       const char *text, struct error *error)
{
	json_error_t cause;

	*json = (struct located_json){ name, text, NULL };
	json->root = json_loads(text, JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL,
				&cause);
	if (json->root)
		return 0;
	return origin_fail(
		(struct origin){ name, cause.line > 0 ? cause.line : 0 }, error,
		"bad JSON at column %d: %s", cause.column, cause.text);
}

json_t *located_json_get(json_t *object, const char *key)
{
	json_t *value = json_object_get(object, key);
	size_t length = strlen(key);
	const char *member;

	if (value)
		return json_is_null(value) ? NULL : value;
	json_object_foreach(object, member, value) {
		const char *typed = member + strspn(member, " ");

		if (!strncasecmp(typed, key, length) &&
		    !typed[length + strspn(typed + length, " ")])
			return json_is_null(value) ? NULL : value;
	}
	return NULL;
}

struct search {
	const json_t *holder, *value;
	size_t tokens; /* keys and values before it */
};

/* Jansson keeps members in the text's order, and bounds the depth. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static bool count_tokens(struct search *search, const json_t *holder,
			 json_t *value)
{
	const char *key;
	json_t *child;
	size_t index;

	if (value == search->value &&
	    (!search->holder || holder == search->holder))
		return true;
	search->tokens++;
	json_array_foreach(value, index, child)
		if (count_tokens(search, value, child))
			return true;
	json_object_foreach(value, key, child) {
		search->tokens++;
		if (count_tokens(search, value, child))
			return true;
	}
	return false;
}

static const char *skip_token(const char *at)
{
	if (*at == '{' || *at == '[')
		return at + 1;
	if (*at != '"')
		return at + strcspn(at, BETWEEN_TOKENS);
	for (at++; *at != '"'; at++)
		at += *at == '\\';
	return at + 1;
}

struct origin located_json_origin(const struct located_json *json,
				  const json_t *holder, const json_t *value)
{
	struct search search = { holder, value, 0 };
	struct origin origin = { json->name, 1 };
	const char *at = json->text + strspn(json->text, BETWEEN_TOKENS);

	count_tokens(&search, NULL, json->root);
	while (search.tokens--) {
		at = skip_token(at);
		at += strspn(at, BETWEEN_TOKENS);
	}
	for (const char *before = json->text; before < at; before++)
		origin.line += *before == '\n';
	return origin;
}
