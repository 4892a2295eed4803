// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl genkey" prints a new key file. */
#include <sys/stat.h>
#include <unistd.h>

#include "lib/keyring.h"
#include "marasctl/util/command.h"

static int genkey_run(char **args, struct error *error)
{
	struct stat file;

	if (*args)
		return argument_reject(*args, error);
	/* The shell has made the file by its umask, which lets anyone read it. */
	if (fstat(STDOUT_FILENO, &file) == 0 && S_ISREG(file.st_mode) &&
	    file.st_mode & (S_IRWXG | S_IRWXO) &&
	    fchmod(STDOUT_FILENO, file.st_mode & S_IRWXU))
		fprintf(stderr,
			"marasctl: others can read the key (%m); type \"chmod 600 FILE\"\n");
	return keyring_generate(stdout, error);
}

const struct command genkey_command = {
	.name = "genkey",
	.arguments = ">FILE",
	.help = "print a new key, for \"marasd --key-file FILE\" on every node",
	.run = genkey_run,
};
