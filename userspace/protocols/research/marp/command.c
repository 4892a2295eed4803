// SPDX-License-Identifier: GPL-2.0-only
/* Lists and loads agents for the control socket. */
#include <sodium.h>

#include "protocols/research/marp/marp.h"

static json_t *json_hex(const uint8_t *bytes, size_t length)
{
	char digits[2 * KEY_LENGTH + 1];

	return json_string(
		sodium_bin2hex(digits, sizeof(digits), bytes, length));
}

static json_t *json_role(const struct role *role, bool with_text)
{
	const struct agent_file *file = role_newest(role);

	return json_pack(
		"{so ss sI so so? sb sI sI ss? so*}", "address",
		json_address(node_address(role->marp->paths.node)), "role",
		file->name.role.text, "version", (json_int_t)file->name.version,
		"hash", json_hex(file->name.hash, AGENT_HASH_LENGTH), "signer",
		file->is_signed ? json_hex(file->signer, KEY_LENGTH) : NULL,
		"set_aside", role_is_suspended(role), "runs",
		(json_int_t)role->runs, "faults", (json_int_t)role->faults,
		"last_fault", role->faults ? role->last_fault : NULL, "text",
		with_text ? json_stringn(file->text, file->body_length) : NULL);
}

/* A request that names a role gets only that role, with its source text. */
static int marp_list_agents(void *state, json_t *request,
			    struct command_reply *reply)
{
	const char *name = json_string_value(json_object_get(request, "role"));
	const struct marp *marp = state;

	for (size_t i = 0; i < marp->roles.count; i++) {
		const struct role *role = marp->roles.entries[i];

		if (!name || strcmp(name, role->name.text) == 0)
			reply->add(reply, json_role(role, name));
	}
	return 0;
}

static int marp_load_agent(void *state, json_t *request,
			   struct command_reply *reply)
{
	const char *text = json_string_value(json_object_get(request, "text"));

	if (!text)
		return error_set(
			&reply->error,
			"load-agent needs the signed file as \"text\"");
	return roles_load(state, text, strlen(text), &reply->error);
}

const struct protocol_command marp_commands[] = {
	{ .name = "agents", .list = "agents", .run = marp_list_agents },
	{ .name = "load-agent", .is_privileged = true, .run = marp_load_agent },
	PATHS_COMMAND,
	{ 0 },
};
