// SPDX-License-Identifier: GPL-2.0-only
/* Finds, describes and stops processes through /proc. */
#include "marasctl/host/task.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

#include "marasctl/util/field.h"

#define STOP_TIMEOUT_MS 10000
/* In /proc/PID/stat, counted from the field after the name. */
#define STAT_START_FIELD 19

/* A process that has ended gets a start time of 0, even if it is a zombie. */
struct task task_of(pid_t pid)
{
	struct string stat = attribute_read(formatted("/proc/%d/stat", pid));
	const char *field = strrchr(stat.text, ')');
	struct task task = { pid, 0 };

	if (!field || field[2] == 'Z')
		return task;
	for (int i = 0; field && i <= STAT_START_FIELD; i++)
		field = strchr(field + 1, ' ');
	if (field)
		task.start_ticks = strtoll(field, NULL, 10);
	return task;
}

bool task_is_alive(struct task task)
{
	return task.start_ticks &&
	       task_of(task.pid).start_ticks == task.start_ticks;
}

int task_signal(struct task task, int signal, const char *name,
		struct error *error)
{
	if (task_is_alive(task))
		kill(task.pid, signal);
	if (poll_until(!task_is_alive(task), STOP_TIMEOUT_MS))
		return 0;
	return error_set(error, "%s does not end; run \"kill -KILL %d\"", name,
			 task.pid);
}

pid_t task_find(const char *name, task_test *test, const void *context)
{
	DIR *all = opendir("/proc");
	const struct dirent *entry;
	pid_t found = 0;

	while (all && !found && (entry = readdir(all))) {
		pid_t pid = strtol(entry->d_name, NULL, 10);

		if (pid > 0 &&
		    !strcmp(attribute_read(formatted("/proc/%d/comm", pid))
				    .text,
			    name) &&
		    task_of(pid).start_ticks && (!test || test(pid, context)))
			found = pid;
	}
	if (all)
		closedir(all);
	return found;
}

bool task_shares_network(pid_t pid, const void *unused)
{
	return strcmp(attribute_link(formatted("/proc/%d/ns/net", pid)).text,
		      attribute_link("/proc/self/ns/net").text) == 0;
}

/* A file name need not be UTF-8, so neither need these strings. */
static json_t *task_strings(pid_t pid, const char *name, int separator)
{
	FILE *file = fopen(formatted("/proc/%d/%s", pid, name), "re");
	json_t *args = json_array();
	char *word = NULL;
	size_t size = 0;

	if (!file)
		return args;
	while (getdelim(&word, &size, separator, file) > 0)
		json_array_append_new(args, json_string_nocheck(word));
	free(word);
	fclose(file);
	return args;
}

json_t *task_args(pid_t pid)
{
	return task_strings(pid, "cmdline", '\0');
}

bool task_has_argument(pid_t pid, const void *start)
{
	json_auto_t *args = task_args(pid);

	array_for_each(word, args)
		if (!strncmp(json_string_value(word), start, strlen(start)))
			return true;
	return false;
}

/* The file has a line for each hierarchy of cgroups, and any may be systemd's. */
struct string task_unit(pid_t pid, const char *word)
{
	json_auto_t *lines = task_strings(pid, "cgroup", '\n');

	array_for_each(line, lines) {
		const char *name = strrchr(json_string_value(line), '/');

		if (name++ && strstr(name, word) && strstr(name, ".service"))
			return string_format("%.*s", (int)strcspn(name, "\n"),
					     name);
	}
	return (struct string){ "" };
}

/* A daemon moves to /, but PWD still says where a shell started it. */
struct string task_start_directory(pid_t pid)
{
	struct string directory =
		attribute_link(formatted("/proc/%d/cwd", pid));
	json_auto_t *variables = task_strings(pid, "environ", '\0');
	bool has_moved = strcmp(directory.text, "/") == 0;

	array_for_each(variable, variables)
		if (has_moved &&
		    !strncmp(json_string_value(variable), "PWD=", 4))
			directory = string_format(
				"%s", json_string_value(variable) + 4);
	return directory;
}
