// SPDX-License-Identifier: GPL-2.0-only
/* Takes flags from a command's words, and refuses those that are left over. */
#include "marasctl/command.h"

#include <string.h>

bool words_take(char **words, const char *flag)
{
	char **kept = words;

	for (; *words; words++)
		if (strcmp(*words, flag) != 0)
			*kept++ = *words;
	*kept = NULL;
	return kept != words;
}

int word_refuse(const char *word, struct error *error)
{
	error_set(error,
		  "\"%.40s\" has no meaning here; see \"marasctl --help\"",
		  word);
	return EXIT_USAGE;
}
