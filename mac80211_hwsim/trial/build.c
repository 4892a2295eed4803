// SPDX-License-Identifier: GPL-2.0-only
/* Adds nodes and notes to a trial, and gives the nodes their names. */
#include <ctype.h>
#include <stdarg.h>
#include <string.h>

#include "lib/name.h"
#include "trial/steps.h"
#include "util/array.h"
#include "util/json.h"

#define MAX_NOTES 50
#define NAME_BYTES 64

const char *trial_intern(struct trial *trial, const char *text)
{
	if (!json_object_get(trial->strings, text))
		json_object_set_new_nocheck(trial->strings, text,
					    json_string_nocheck(text));
	return member_text(trial->strings, text);
}

void trial_note(struct trial *trial, const char *format, ...)
{
	char text[512];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	if (json_array_size(trial->notes) < MAX_NOTES)
		json_array_append_new(trial->notes, text_to_json(text));
}

/* A scenario gives the first of these names a meaning, and ignores letter case. */
static bool name_is_taken(const struct trial *trial, const char *name)
{
	static const char *const words[] = { "all", "random", "farthest",
					     "in-use", "" };

	for (size_t i = 0; i < ARRAY_COUNT(words); i++)
		if (!strcasecmp(words[i], name))
			return true;
	for (unsigned int i = 0; i < trial->node_count; i++)
		if (!strcasecmp(trial->nodes[i].name, name))
			return true;
	return false;
}

int trial_add_node(struct trial *trial, const char *name, struct error *error)
{
	struct trial_node node = { 0 };
	size_t length = strnlen(name, NAME_BYTES);

	if (trial->node_count == TRIAL_MAX_NODES)
		return error_set(
			error,
			"the records name more than %d nodes; give fewer of them",
			TRIAL_MAX_NODES);
	for (size_t i = 0; i < length; i++)
		node.name[i] = isalnum((unsigned char)name[i]) ||
					       strchr(".-", name[i]) ?
				       name[i] :
				       '_';
	for (int i = 2; name_is_taken(trial, node.name); i++)
		snprintf(node.name + length, sizeof(node.name) - length, "-%d",
			 i);
	array_reserve(trial->nodes, trial->node_count);
	trial->nodes[trial->node_count] = node;
	return (int)trial->node_count++;
}

static bool mesh_name_is_shared(const struct trial *trial,
				const struct trial_node *node)
{
	for (unsigned int i = 0; i < trial->node_count; i++) {
		const struct trial_node *other = &trial->nodes[i];

		if (other != node && other->mesh_name &&
		    !strcasecmp(other->mesh_name, node->mesh_name))
			return true;
	}
	return false;
}

void trial_adopt_names(struct trial *trial)
{
	for (unsigned int i = 0; i < trial->node_count; i++) {
		struct trial_node *node = &trial->nodes[i];
		struct name name;

		if (node->mesh_name && name_parse(&name, node->mesh_name) &&
		    !mesh_name_is_shared(trial, node) &&
		    !name_is_taken(trial, name.text))
			snprintf(node->name, sizeof(node->name), "%s",
				 name.text);
	}
}
