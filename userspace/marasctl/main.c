// SPDX-License-Identifier: GPL-2.0-only
/* Finds the command that the user named, runs it, and prints its error. */
#include <string.h>

#include "marasctl/control/lookup.h"
#include "marasctl/show/show.h"
#include "marasctl/util/command.h"

static const struct command *const commands[] = {
	&join_command,
	&leave_command,
	&rejoin_command,
	&serve_command,
	&reload_command,
	&restart_command,
	&doctor_command,
	&selftest_command,
	&status_command,
	&neighbours_command,
	&routes_command,
	&paths_command,
	&gateways_command,
	&clients_command,
	&history_command,
	&stats_command,
	&monitor_command,
	&top_command,
	&topology_command,
	&names_command,
	&trace_command,
	&genkey_command,
	&agent_command,
	&record_command,
	NULL,
};

static void command_describe(const struct command *command)
{
	printf("%s%s%s\n        %s\n", command->name,
	       *command->arguments ? " " : "", command->arguments,
	       command->help);
}

static int print_help(const struct command *command)
{
	if (command) {
		fputs("Usage: marasctl ", stdout);
		command_describe(command);
		return EXIT_SUCCESS;
	}
	puts("Usage: marasctl COMMAND [ARGUMENT]...\n"
	     "Acts on the mesh node of this network namespace.\n");
	for (size_t i = 0; commands[i]; i++) {
		fputs("  ", stdout);
		command_describe(commands[i]);
	}
	puts("  --numeric\n"
	     "        show addresses, and look up no names\n"
	     "  --help, --version");
	return EXIT_SUCCESS;
}

static const struct command *command_find(const char *name)
{
	for (size_t i = 0; name && commands[i]; i++)
		if (strcmp(commands[i]->name, name) == 0)
			return commands[i];
	return NULL;
}

static int run(char **args, struct error *error)
{
	const struct command *command;
	char **name = args;

	/* Flags may stand before the command. */
	while (*name && **name == '-')
		name++;
	command = command_find(*name);
	if (args_take_flag(args, "--help") || args_take_flag(args, "-h"))
		return print_help(command);
	if (args_take_flag(args, "--version"))
		return puts("marasctl " MARAS_VERSION) == EOF;
	if (!*name)
		return usage_error(
			error, "no command was given; see \"marasctl --help\"");
	if (!command)
		return argument_reject(*name, error);
	memmove(args + 1, args, (name - args) * sizeof(*args));
	if (args_take_flag(args + 1, "--numeric"))
		lookup_disable();
	if (!*command->arguments && args[1])
		return argument_reject(args[1], error);
	if (command->print)
		return show_run(command->name, command->print, args + 1, error);
	return command->run(args + 1, error);
}

int main(int argc, char **argv)
{
	struct error error = { "" };
	int status = run(argv + 1, &error);

	if (fflush(stdout) || ferror(stdout)) {
		error_set(&error, "cannot write the output: %m");
		status = EXIT_FAILURE;
	}
	if (status != EXIT_SUCCESS && *error.text)
		fprintf(stderr, "marasctl: %s\n", error.text);
	return status < 0 ? EXIT_FAILURE : status;
}
