// SPDX-License-Identifier: GPL-2.0-only
/* Starts, watches and stops hostapd and dnsmasq. */
#include "marasctl/serve/program.h"

#include <sys/wait.h>

#include "lib/os/file.h"
#include "lib/textfile.h"

#define LOG_TAIL_BYTES 400

struct string program_file(const struct serve *serve, const char *stem,
			   const char *suffix)
{
	return string_format("%s/%s.%s", serve->directory.text, stem, suffix);
}

int program_start(const struct serve *serve, struct task *task,
		  const char *stem, json_t *args, const char *config,
		  struct error *error)
{
	struct string path = program_file(serve, stem, "conf");
	json_auto_t *words = args;

	if (file_replace(path.text, config, strlen(config), 0600))
		return error_set(error, "cannot write %s: %m", path.text);
	json_array_append_new(words, json_string(path.text));
	return task_detach(task, words, "/",
			   program_file(serve, stem, "log").text, error);
}

/* hostapd names the cause first, and then says how it shuts down. */
int program_check(const struct serve *serve, struct task task, const char *name,
		  const char *stem, struct error *error)
{
	size_t length;
	char *log;

	if (task_is_alive(task))
		return 0;
	log = textfile_read(program_file(serve, stem, "log").text, TASK_MAX_LOG,
			    NULL);
	length = log ? strlen(log) : 0;
	for (size_t i = 0; i < length; i++)
		if (log[i] < ' ' || log[i] > '~')
			log[i] = log[i] == '\n' && i + 1 < length ? '|' : ' ';
	if (length)
		error_set(error, "%s has ended: %s", name,
			  log + (length > LOG_TAIL_BYTES ?
					 length - LOG_TAIL_BYTES :
					 0));
	else
		error_set(error, "%s has ended, and its log is empty", name);
	free(log);
	return -1;
}

void programs_stop(const struct serve *serve, const char *name)
{
	struct string start = string_format("%s/", serve->directory.text);
	pid_t pid;

	do
		pid = task_find(name, task_has_argument, start.text);
	while (pid && !task_stop(task_of(pid), name, NULL));
	while (waitpid(-1, NULL, WNOHANG) > 0)
		continue;
}
