// SPDX-License-Identifier: GPL-2.0-only
/* Takes flags from a command's arguments, and rejects those that are left over. */
#include "marasctl/command.h"

#include <string.h>

bool args_take_flag(char **args, const char *flag)
{
	char **kept = args;

	for (; *args; args++)
		if (strcmp(*args, flag) != 0)
			*kept++ = *args;
	*kept = NULL;
	return kept != args;
}

int argument_reject(const char *argument, struct error *error)
{
	error_set(error,
		  "\"%.40s\" has no meaning here; see \"marasctl --help\"",
		  argument);
	return EXIT_USAGE;
}
