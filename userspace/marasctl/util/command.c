// SPDX-License-Identifier: GPL-2.0-only
/* Takes flags from a command's arguments, and rejects those that are left over. */
#include "marasctl/util/command.h"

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

int args_take_value(char **args, const char *flag, const char **value,
		    struct error *error)
{
	size_t length = strlen(flag);
	char **kept = args;

	for (; *args; args++) {
		if (strcspn(*args, "=") != length ||
		    strncmp(*args, flag, length) != 0)
			*kept++ = *args;
		else if ((*args)[length])
			*value = *args + length + 1;
		else if (args[1])
			*value = *++args;
		else
			return error_set(error, "%s needs a value", flag);
	}
	*kept = NULL;
	return 0;
}

int args_take_number(char **args, const char *flag, long least, long most,
		     const char *unit, long *number, struct error *error)
{
	const char *text = NULL;
	char *end;

	if (args_take_value(args, flag, &text, error))
		return -1;
	if (!text)
		return 0;
	*number = strtol(text, &end, 10);
	if (end != text && !*end && *number >= least && *number <= most)
		return 0;
	return error_set(error, "%s cannot be \"%.40s\"; give %ld to %ld%s",
			 flag, text, least, most, unit);
}

int args_check_operand(char **args, struct error *error)
{
	if (*args && **args != '-')
		args++;
	return *args ? argument_reject(*args, error) : 0;
}

int argument_reject(const char *argument, struct error *error)
{
	return usage_error(
		error, "\"%.40s\" has no meaning here; see \"marasctl --help\"",
		argument);
}
