// SPDX-License-Identifier: GPL-2.0-only
#include "guest/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

static const int deferred[] = { SIGINT, SIGTERM, SIGHUP, SIGPIPE };
#define DEFERRED_COUNT (sizeof(deferred) / sizeof(deferred[0]))

static struct sigaction saved_actions[DEFERRED_COUNT];
static unsigned int deferrals;
static volatile sig_atomic_t interruption;

void arguments_add(struct arguments *arguments, const char *format, ...)
{
	char **argv = reallocarray(arguments->argv, arguments->count + 2,
				   sizeof(*argv));
	va_list args;

	va_start(args, format);
	if (!argv || vasprintf(&argv[arguments->count], format, args) < 0)
		abort();
	va_end(args);
	argv[++arguments->count] = NULL;
	arguments->argv = argv;
}

void arguments_add_words(struct arguments *arguments, const char *words)
{
	while (*words) {
		int length = (int)strcspn(words, " ");

		arguments_add(arguments, "%.*s", length, words);
		words += length + (words[length] == ' ');
	}
}

void arguments_free(struct arguments *arguments)
{
	for (size_t i = 0; i < arguments->count; i++)
		free(arguments->argv[i]);
	free(arguments->argv);
	*arguments = (struct arguments){ 0 };
}

static void note_interruption(int number)
{
	interruption = number;
}

void process_defer_signals(void)
{
	const struct sigaction note = { .sa_handler = note_interruption };

	if (deferrals++)
		return;
	for (size_t i = 0; i < DEFERRED_COUNT; i++) {
		sigaction(deferred[i], NULL, &saved_actions[i]);
		/* What nohup ignores stays ignored. */
		if (saved_actions[i].sa_handler != SIG_IGN)
			sigaction(deferred[i], &note, NULL);
	}
}

void process_restore_signals(void)
{
	if (--deferrals)
		return;
	for (size_t i = 0; i < DEFERRED_COUNT; i++)
		sigaction(deferred[i], &saved_actions[i], NULL);
}

int process_interruption(void)
{
	return interruption;
}

void process_obey_interruption(void)
{
	if (!interruption)
		return;
	signal(interruption, SIG_DFL);
	raise(interruption);
}

int process_shell_status(int wait_status)
{
	return WIFSIGNALED(wait_status) ? 128 + WTERMSIG(wait_status) :
					  WEXITSTATUS(wait_status);
}

static int ending_signal(const struct process *process)
{
	return process->detached ? SIGKILL : SIGTERM;
}

static void become(const struct process *process)
{
	prctl(PR_SET_PDEATHSIG, ending_signal(process));
	if (process->detached)
		setsid();
	if (process->input)
		dup2(process->input, STDIN_FILENO);
	if (process->output)
		dup2(process->output, STDOUT_FILENO);
	if (process->errors)
		dup2(process->errors, STDERR_FILENO);
	if (process->prepare)
		process->prepare(process->context);
	execvp(process->argv[0], process->argv);
}

int process_start(struct process *process, struct error *error)
{
	int report[2], cause = 0;

	if (pipe2(report, O_CLOEXEC))
		return error_set(error, "cannot make a pipe: %m");
	fflush(NULL);
	process->pid = fork();
	if (process->pid == 0) {
		become(process);
		cause = errno;
		_exit(write(report[1], &cause, sizeof(cause)) < 0 ? 126 : 127);
	}
	if (process->pid < 0)
		cause = errno;
	close(report[1]);
	if (TEMP_FAILURE_RETRY(read(report[0], &cause, sizeof(cause))) > 0)
		waitpid(process->pid, NULL, 0);
	close(report[0]);
	if (cause)
		return error_set(error, "cannot run %s: %s", process->argv[0],
				 strerror(cause));
	return 0;
}

static bool reap(struct process *process, int flags)
{
	siginfo_t info = { 0 };
	int status = 0;

	/* Until it is reaped, no other process can take its group's number. */
	if (TEMP_FAILURE_RETRY(waitid(P_PID, process->pid, &info,
				      WEXITED | WNOWAIT | flags)) == 0 &&
	    !info.si_pid)
		return false;
	if (process->detached)
		kill(-process->pid, SIGKILL);
	waitpid(process->pid, &status, 0);
	process->status = process_shell_status(status);
	return true;
}

bool process_poll(struct process *process, int timeout_ms)
{
	const struct timespec timeout = { timeout_ms / 1000,
					  timeout_ms % 1000 * 1000000L };
	sigset_t child, before;
	bool ended;

	sigemptyset(&child);
	sigaddset(&child, SIGCHLD);
	sigprocmask(SIG_BLOCK, &child, &before);
	ended = reap(process, WNOHANG);
	if (!ended) {
		sigtimedwait(&child, NULL, &timeout);
		ended = reap(process, WNOHANG);
	}
	sigprocmask(SIG_SETMASK, &before, NULL);
	return ended;
}

void process_stop(struct process *process)
{
	kill(process->pid, ending_signal(process));
	reap(process, 0);
}

int process_run(struct process *process, struct error *error)
{
	int result;

	process_defer_signals();
	result = process_start(process, error);
	while (!result && !process_poll(process, 1000)) {
		if (interruption) {
			process_stop(process);
			break;
		}
	}
	process_restore_signals();
	return interruption ? error_set(error, "interrupted") : result;
}

int process_capture(struct process *process, char *text, size_t size,
		    struct error *error)
{
	ssize_t length;
	int result;

	process->output = memfd_create("output", MFD_CLOEXEC);
	if (process->output < 0)
		return error_set(error, "cannot make a file in memory: %m");
	result = process_run(process, error);
	length = pread(process->output, text, size - 1, 0);
	close(process->output);
	if (length > 0 && text[length - 1] == '\n')
		length--;
	text[length > 0 ? length : 0] = '\0';
	return result;
}
