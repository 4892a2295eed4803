// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl agent" lists, signs and loads the mobile agents of marp. */
#include <string.h>

#include "lib/agent_file.h"
#include "lib/textfile.h"
#include "marasctl/column.h"
#include "marasctl/command.h"
#include "marasctl/field.h"
#include "marasctl/query.h"

/* Room for the same text in UTF-16, with carriage returns. */
#define READ_LIMIT (4UL * AGENT_FILE_MAX + 2)

static void agents_print(json_t *reply)
{
	json_t *list = json_object_get(reply, "agents"), *agent;
	int width = column_width(list, "address", 15);
	size_t i;

	printf("%-*s %-15s %7s %-8s %-9s %8s %6s %s\n", width, "NODE", "ROLE",
	       "VERSION", "HASH", "STATE", "RUNS", "FAULTS", "LAST FAULT");
	json_array_foreach(list, i, agent) {
		const char *state = *field_text(agent, "signer") ? "signed" :
								   "installed";

		if (field_is_true(agent, "set_aside"))
			state = "set-aside";
		column_text(agent, "address", width);
		column_text(agent, "role", 15);
		column_number(agent, "version", 7, 0);
		printf("%-8.8s %-9s ", field_text(agent, "hash"), state);
		column_number(agent, "runs", 8, 0);
		column_number(agent, "faults", 6, 0);
		column_print(field_integer(agent, "faults") ?
				     field_text(agent, "last_fault") :
				     "-");
		putchar('\n');
	}
}

static int agent_show(char **words, struct error *error)
{
	struct agent_role role;
	json_auto_t *reply = NULL;
	const char *text;

	/* One that cannot be a role matches none. */
	if (!agent_role_parse(&role, words[0], strlen(words[0])))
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
			words[0]);
	fputs(text, stdout);
	return 0;
}

static int agent_pubkey(char **words, struct error *error)
{
	struct keyring keyring;

	if (keyring_read(&keyring, KEYRING_SECRETS, words[0], error))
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

static int agent_sign(char **words, struct error *error)
{
	struct agent_file file;
	struct keyring keyring;
	char *text = agent_read(&file, words[1], error);
	bool failed = !text ||
		      keyring_read(&keyring, KEYRING_SECRETS, words[0],
				   error) ||
		      agent_file_sign(&file, keyring.keys[0], stdout, error);

	free(text);
	return failed ? -1 : 0;
}

static int agent_load(char **words, struct error *error)
{
	struct agent_file file;
	char *text = agent_read(&file, words[0], error);
	json_t *reply;

	if (!text)
		return -1;
	reply = query_send(json_pack("{ss ss}", "command", "load-agent", "text",
				     text),
			   error);
	free(text);
	if (!reply)
		return -1;
	json_decref(reply);
	printf("version %u of %s runs here, and is offered to the mesh\n",
	       file.name.version, file.name.role.text);
	return 0;
}

static const struct action {
	const char *name;
	size_t word_count;
	int (*run)(char **words, struct error *error);
} actions[] = {
	{ "show", 1, agent_show },
	{ "pubkey", 1, agent_pubkey },
	{ "sign", 2, agent_sign },
	{ "load", 1, agent_load },
	{ 0 },
};

static int agent_run(char **words, struct error *error)
{
	size_t count = 0;

	for (const struct action *action = actions; *words && action->name;
	     action++) {
		if (strcmp(*words, action->name) != 0)
			continue;
		while (words[count + 1])
			count++;
		if (count == action->word_count)
			return action->run(words + 1, error) ? EXIT_FAILURE :
							       EXIT_SUCCESS;
		error_set(error, "type \"marasctl agent %s\"",
			  agent_command.arguments);
		return EXIT_USAGE;
	}
	words_take(words, "list");
	return query_run("agents", agents_print, words, error);
}

const struct command agent_command = {
	.name = "agent",
	.arguments =
		"list [--json] | show ROLE | pubkey KEY | sign KEY FILE | load FILE",
	.help = "see marp's agents, sign a changed one, and hand it to the mesh",
	.run = agent_run,
};
