// SPDX-License-Identifier: GPL-2.0-only
#include "marasctl/host/task.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define SYSTEM_PATH \
	"/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"
#define STOP_TIMEOUT_MS 10000
#define STOP_POLL_MS 50
#define EXIT_NOT_RUN 127
/* In /proc/PID/stat, counted from the field after the name. */
#define STAT_START_FIELD 19

/* In the child. Its own session keeps Ctrl-C from cutting a step short. */
static _Noreturn void task_become(const char *const *words,
				  const char *directory, int out, int err,
				  rlim_t most_bytes)
{
	struct rlimit size = { most_bytes, most_bytes };
	const char *inherited = getenv("PATH");
	char *path;

	setsid();
	dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
	dup2(out, STDOUT_FILENO);
	dup2(err, STDERR_FILENO);
	syscall(SYS_close_range, STDERR_FILENO + 1, ~0U, 0);
	signal(SIGHUP, SIG_DFL);
	signal(SIGPIPE, SIG_DFL);
	signal(SIGXFSZ, SIG_IGN);
	if (most_bytes)
		setrlimit(RLIMIT_FSIZE, &size);
	setenv("LC_ALL", "C", 1);
	if (asprintf(&path, "%s:" SYSTEM_PATH, inherited ? inherited : "/bin") >
	    0)
		setenv("PATH", path, 1);
	if (directory)
		setenv("PWD", directory, 1);
	if (!directory || chdir(directory) == 0)
		execvp(words[0], (char *const *)words);
	fprintf(stderr, "cannot run %s: %m\n", words[0]);
	_exit(EXIT_NOT_RUN);
}

static char *memory_file_take(int fd)
{
	off_t size = lseek(fd, 0, SEEK_END);
	char *text = size < 0 ? NULL : calloc(1, size + 1);

	if (text && pread(fd, text, size, 0) < 0)
		text[0] = '\0';
	close(fd);
	return text;
}

int task_blame(char *text, struct error *error)
{
	size_t length = strlen(text);
	const char *last;

	while (length && text[length - 1] == '\n')
		text[--length] = '\0';
	last = strrchr(text, '\n');
	return error_set(error, "%s", last ? last + 1 : text);
}

char *task_output(const char *const *words, struct error *error)
{
	int out = memfd_create("output", MFD_CLOEXEC);
	int err = memfd_create("errors", MFD_CLOEXEC);
	pid_t pid = out < 0 || err < 0 ? -1 : fork();
	char *output, *complaint;
	int status = -1;

	if (pid == 0)
		task_become(words, NULL, out, err, TASK_MAX_OUTPUT);
	while (pid > 0 && waitpid(pid, &status, 0) < 0 && errno == EINTR)
		;
	output = memory_file_take(out);
	complaint = memory_file_take(err);
	if (status || !output) {
		if (complaint && *complaint)
			task_blame(complaint, error);
		else
			error_set(error, "%s failed", words[0]);
		free(output);
		output = NULL;
	}
	free(complaint);
	return output;
}

int task_run(const char *const *words, struct error *error)
{
	char *output = task_output(words, error);
	int result = output ? 0 : -1;

	free(output);
	return result;
}

int task_detach(struct task *task, const char *const *words,
		const char *directory, const char *log, struct error *error)
{
	int fd = open(log ?: "/dev/null",
		      O_WRONLY | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC,
		      0644);
	pid_t pid;

	if (fd < 0)
		return error_set(error, "cannot write %s: %m",
				 log ?: "/dev/null");
	pid = fork();
	if (pid == 0)
		task_become(words, directory, fd, fd, log ? TASK_MAX_LOG : 0);
	close(fd);
	if (pid < 0)
		return error_set(error, "cannot start %s: %m", words[0]);
	*task = task_of(pid);
	return 0;
}

/* One that has ended has the start 0, even if it has not been waited for. */
struct task task_of(pid_t pid)
{
	struct attribute stat = attribute_read("/proc/%d/stat", pid);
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

bool task_stop(struct task task)
{
	if (task_is_alive(task))
		kill(task.pid, SIGTERM);
	for (int ms = 0; task_is_alive(task); ms += STOP_POLL_MS) {
		if (ms >= STOP_TIMEOUT_MS)
			return false;
		task_sleep_ms(STOP_POLL_MS);
	}
	return true;
}

pid_t task_find(const char *name, task_test *test, const void *context)
{
	DIR *all = opendir("/proc");
	const struct dirent *entry;
	pid_t found = 0;

	while (all && !found && (entry = readdir(all))) {
		pid_t pid = strtol(entry->d_name, NULL, 10);

		if (pid > 0 &&
		    !strcmp(attribute_read("/proc/%d/comm", pid).text, name) &&
		    task_of(pid).start_ticks && (!test || test(pid, context)))
			found = pid;
	}
	if (all)
		closedir(all);
	return found;
}

bool task_shares_network(pid_t pid, const void *unused)
{
	return strcmp(attribute_link("/proc/%d/ns/net", pid).text,
		      attribute_link("/proc/self/ns/net").text) == 0;
}

static json_t *task_strings(pid_t pid, const char *name)
{
	json_t *words = json_array();
	char path[PATH_MAX], *word = NULL;
	size_t size = 0;
	FILE *file;

	snprintf(path, sizeof(path), "/proc/%d/%s", pid, name);
	file = fopen(path, "re");
	if (!file)
		return words;
	while (getdelim(&word, &size, '\0', file) > 0)
		json_array_append_new(words, json_string(word));
	free(word);
	fclose(file);
	return words;
}

json_t *task_words(pid_t pid)
{
	return task_strings(pid, "cmdline");
}

/* A daemon moves to /, but a shell leaves word of where it was started. */
struct attribute task_first_directory(pid_t pid)
{
	struct attribute directory = attribute_link("/proc/%d/cwd", pid);
	json_t *variables = task_strings(pid, "environ"), *variable;
	bool has_moved = strcmp(directory.text, "/") == 0;
	size_t i;

	json_array_foreach(variables, i, variable)
		if (has_moved &&
		    !strncmp(json_string_value(variable), "PWD=", 4))
			snprintf(directory.text, sizeof(directory.text), "%s",
				 json_string_value(variable) + 4);
	json_decref(variables);
	return directory;
}

void task_sleep_ms(unsigned int ms)
{
	usleep(ms * 1000);
}
