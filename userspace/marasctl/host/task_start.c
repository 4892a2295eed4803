// SPDX-License-Identifier: GPL-2.0-only
/* Runs the system's tools, and starts programs that outlive marasctl. */
#include <fcntl.h>
#include <linux/close_range.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include "lib/os/spawn.h"
#include "lib/textfile.h"
#include "marasctl/host/task.h"

#define SYSTEM_PATH \
	"/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"

/* Runs in the child. @max_bytes, unless it is 0, bounds what it may write. */
static void task_prepare(const void *max_bytes)
{
	rlim_t limit = *(const rlim_t *)max_bytes;
	char *path;

	syscall(SYS_close_range, STDERR_FILENO + 1, ~0U, CLOSE_RANGE_CLOEXEC);
	signal(SIGHUP, SIG_DFL);
	signal(SIGPIPE, SIG_DFL);
	signal(SIGXFSZ, SIG_IGN);
	if (limit)
		setrlimit(RLIMIT_FSIZE, &(struct rlimit){ limit, limit });
	setenv("LC_ALL", "C", 1);
	if (asprintf(&path, "%s:" SYSTEM_PATH, getenv("PATH") ?: "/bin") > 0)
		setenv("PATH", path, 1);
}

/* The child gets its own session, so that Ctrl-C cannot cut a step short. */
static int task_start(struct spawn *child, const char *const *args,
		      const rlim_t *max_bytes, struct error *error)
{
	if (!*args)
		return error_set(error, "the recorded command line is empty");
	child->argv = (char *const *)args;
	child->input = SPAWN_NULL;
	child->has_session = true;
	child->prepare = task_prepare;
	child->context = max_bytes;
	return spawn_start(child, error);
}

static int task_last_line_error(char *text, struct error *error)
{
	size_t length = strlen(text);
	const char *last;

	while (length && text[length - 1] == '\n')
		text[--length] = '\0';
	last = strrchr(text, '\n');
	return error_set(error, "%s", last ? last + 1 : text);
}

char *task_output(const char *const *args, struct error *error)
{
	struct spawn child = { .output = spawn_capture_open(error),
			       .errors = spawn_capture_open(error) };
	rlim_t max_bytes = TASK_MAX_OUTPUT;
	bool has_run = child.output >= 0 && child.errors >= 0 &&
		       !task_start(&child, args, &max_bytes, error);
	char *output, *errors;

	spawn_wait(&child);
	output = spawn_capture_close(child.output);
	errors = spawn_capture_close(child.errors);
	if (!has_run || child.status || !output) {
		if (errors && *errors)
			task_last_line_error(errors, error);
		else if (has_run)
			error_set(error, "%s failed", args[0]);
		free(output);
		output = NULL;
	}
	free(errors);
	return output;
}

int task_run(const char *const *args, struct error *error)
{
	char *output = task_output(args, error);
	int result = output ? 0 : -1;

	free(output);
	return result;
}

struct argv argv_from_json(const json_t *list, const char *last)
{
	size_t count = MIN(json_array_size(list), TASK_MAX_ARGS);
	struct argv argv = { 0 };

	for (size_t i = 0; i < count; i++)
		argv.args[i] = json_string_value(json_array_get(list, i));
	argv.args[count] = last;
	return argv;
}

int task_detach(struct task *task, const json_t *args, const char *directory,
		const char *log, struct error *error)
{
	int flags = O_WRONLY | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC;
	int fd = log ? open(log, flags, 0644) : SPAWN_NULL, result;
	struct spawn child = { .output = fd,
			       .errors = fd,
			       .directory = directory };
	rlim_t max_bytes = log ? TASK_MAX_LOG : 0;

	if (log && fd < 0)
		return error_set(error, "cannot write %s: %m", log);
	result = task_start(&child, argv_from_json(args, NULL).args, &max_bytes,
			    error);
	if (log)
		close(fd);
	*task = task_of(child.pid);
	return result;
}

int task_replace(struct task *task, struct task old, int signal,
		 const json_t *args, struct error *error)
{
	int fd = open(formatted("/proc/%d/fd/2", old.pid),
		      O_WRONLY | O_APPEND | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	struct spawn child = { .output = fd < 0 ? SPAWN_NULL : fd,
			       .errors = fd < 0 ? SPAWN_NULL : fd };
	struct rlimit limit = { .rlim_cur = RLIM_INFINITY };
	rlim_t max_bytes;
	int result;

	prlimit(old.pid, RLIMIT_FSIZE, NULL, &limit);
	max_bytes = limit.rlim_cur == RLIM_INFINITY ? 0 : limit.rlim_cur;
	result =
		task_signal(old, signal, formatted("process %d", old.pid), error) ?:
			task_start(&child, argv_from_json(args, NULL).args,
				   &max_bytes, error);
	if (fd >= 0)
		close(fd);
	*task = task_of(child.pid);
	return result;
}

int task_explain_exit(const char *name, const char *log, struct error *error)
{
	struct stat file;
	/* Reading a terminal or a pipe would block. */
	char *text = !stat(log, &file) && S_ISREG(file.st_mode) ?
			     textfile_read(log, TASK_MAX_LOG, NULL) :
			     NULL;

	if (text && *text)
		task_last_line_error(text, error);
	else
		error_set(error, "%s ended, and its log is empty", name);
	free(text);
	return -1;
}
