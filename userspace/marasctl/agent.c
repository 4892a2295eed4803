// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl agent" lists, signs and loads the mobile agents of marp. */
#include <string.h>

#include "lib/agent_file.h"
#include "lib/textfile.h"
#include "marasctl/show/column.h"
#include "marasctl/show/show.h"
#include "marasctl/util/command.h"

/* Room for the same text in UTF-16, with carriage returns. */
#define READ_LIMIT (4UL * AGENT_FILE_MAX + 2)

static void agents_print(json_t *reply)
{
	json_t *list = json_object_get(reply, "agents");
	struct column columns[] = {
		{ "NODE", "address", 15, COLUMN_TEXT },
		{ "ROLE", "role", 15, COLUMN_TEXT },
		{ "VERSION", "version", 7, 0 },
		{ "HASH", "hash", 8, COLUMN_TEXT },
		{ "STATE", "state", 9, COLUMN_TEXT },
		{ "RUNS", "runs", 8, 0 },
		{ "FAULTS", "faults", 6, 0 },
		{ "LAST FAULT", "last_fault", 0, COLUMN_TEXT },
		{ 0 },
	};

	array_for_each(agent, list) {
		field_set(agent, "state",
			  *field_text(agent, "signer") ? "signed" :
							 "installed");
		if (field_is_true(agent, "set_aside"))
			field_set(agent, "state", "set-aside");
		field_set(agent, "hash",
			  formatted("%.8s", field_text(agent, "hash")));
		if (!field_integer(agent, "faults"))
			json_object_del(agent, "last_fault");
	}
	columns_print(list, columns);
}

static int agent_show(char **args, struct error *error)
{
	struct agent_role role;
	json_auto_t *reply = NULL;
	const char *text;

	/* An invalid role matches no agent. */
	if (!agent_role_parse(&role, args[0], strlen(args[0])))
		role.text[0] = '\0';
	reply = query_send(json_pack("{ss ss}", "command", "agents", "role",
				     role.text),
			   error);
	if (!reply)
		return -1;
	text = field_text(json_array_get(json_object_get(reply, "agents"), 0),
			  "text");
	if (!*text)
		return error_set(
			error,
			"there is no agent \"%.40s\"; \"marasctl agent list\" shows them",
			args[0]);
	fputs(text, stdout);
	return 0;
}

static int agent_pubkey(char **args, struct error *error)
{
	struct keyring keyring;

	if (keyring_read(&keyring, KEYRING_SECRETS, args[0], error))
		return -1;
	agent_signer_of(keyring.keys[0], keyring.keys[0]);
	keyring_print(keyring.keys[0], KEYRING_SIGNERS, stdout);
	return 0;
}

/* The caller frees the text, which @file points to. */
static char *agent_read(struct agent_file *file, const char *path,
			struct error *error)
{
	char *text = textfile_read(path, READ_LIMIT, error);

	if (!text || !agent_file_parse(file, text, strlen(text), error))
		return text;
	error_prefix(error, "%s: ", path);
	free(text);
	return NULL;
}

static int agent_sign(char **args, struct error *error)
{
	struct agent_file file;
	struct keyring keyring;
	char *text = agent_read(&file, args[1], error);
	bool failed = !text ||
		      keyring_read(&keyring, KEYRING_SECRETS, args[0], error) ||
		      agent_file_sign(&file, keyring.keys[0], stdout, error);

	free(text);
	return failed ? -1 : 0;
}

static int agent_load(char **args, struct error *error)
{
	struct agent_file file;
	char *text = agent_read(&file, args[0], error);
	json_auto_t *reply = NULL;

	if (!text)
		return -1;
	reply = query_send(json_pack("{ss ss}", "command", "load-agent", "text",
				     text),
			   error);
	free(text);
	if (!reply)
		return -1;
	printf("version %u of %s runs here, and is offered to the mesh\n",
	       file.name.version, file.name.role.text);
	return 0;
}

static const struct action {
	const char *name;
	size_t arg_count;
	int (*run)(char **args, struct error *error);
} actions[] = {
	{ "show", 1, agent_show },
	{ "pubkey", 1, agent_pubkey },
	{ "sign", 2, agent_sign },
	{ "load", 1, agent_load },
	{ 0 },
};

static int agent_run(char **args, struct error *error)
{
	size_t count = 0;

	for (const struct action *action = actions; *args && action->name;
	     action++) {
		if (strcmp(*args, action->name) != 0)
			continue;
		while (args[count + 1])
			count++;
		if (count == action->arg_count)
			return action->run(args + 1, error);
		return usage_error(error, "type \"marasctl agent %s\"",
				   agent_command.arguments);
	}
	args_take_flag(args, "list");
	return show_run("agents", agents_print, args, error);
}

const struct command agent_command = {
	.name = "agent",
	.arguments =
		"list [--json] | show ROLE | pubkey KEY | sign KEY FILE | load FILE",
	.help = "list, sign and distribute the agents of the research protocol marp",
	.run = agent_run,
};
