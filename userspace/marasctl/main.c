// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "marasctl/command.h"

static const struct command *const commands[] = {
	&neighbours_command,
	&routes_command,
	&stats_command,
	&genkey_command,
	NULL,
};

static int print_help(void)
{
	puts("Usage: marasctl COMMAND [ARGUMENT]...\n"
	     "Acts on the mesh node of this network namespace.\n");
	for (size_t i = 0; commands[i]; i++)
		printf("  %s %s\n        %s\n", commands[i]->name,
		       commands[i]->arguments, commands[i]->help);
	puts("  --help, --version");
	return EXIT_SUCCESS;
}

static int run(char **words, struct error *error)
{
	char **name = words;

	if (words_take(words, "--help") || words_take(words, "-h"))
		return print_help();
	if (words_take(words, "--version"))
		return puts("marasctl " MARAS_VERSION) == EOF;
	while (*name && **name == '-')
		name++;
	if (!*name) {
		error_set(error,
			  "no command was given; see \"marasctl --help\"");
		return EXIT_USAGE;
	}
	for (size_t i = 0; commands[i]; i++) {
		if (strcmp(commands[i]->name, *name) != 0)
			continue;
		/* Flags may stand before the command. */
		memmove(words + 1, words, (name - words) * sizeof(*words));
		return commands[i]->run(words + 1, error);
	}
	return word_refuse(*name, error);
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
	return status;
}
