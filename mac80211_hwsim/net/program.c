// SPDX-License-Identifier: GPL-2.0-only
#include "net/program.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "guest/installation.h"
#include "guest/process.h"

#define STATUS_NOT_RUN 127

void program_extend_path(void)
{
	const char *old = getenv("PATH");
	char *path;

	if (asprintf(&path, "%s:%s:/usr/local/sbin:/usr/sbin:/sbin",
		     installation_program_dir(),
		     old ? old : "/usr/bin:/bin") < 0)
		return;
	setenv("PATH", path, 1);
	free(path);
}

/* In a session of its own, Ctrl-C reaches the lab alone. */
static void detach(int log_fd)
{
	setsid();
	dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
	dup2(log_fd, STDOUT_FILENO);
	dup2(log_fd, STDERR_FILENO);
}

static _Noreturn void become(const struct program_plan *plan, int log_fd)
{
	sigset_t none;

	prctl(PR_SET_PDEATHSIG, SIGHUP);
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	if (plan->node)
		lab_node_enter(plan->node);
	if (log_fd >= 0)
		detach(log_fd);
	for (const struct program_variable *variable = plan->variables;
	     variable && variable->name; variable++)
		setenv(variable->name, variable->value, 1);
	execvp(plan->argv[0], plan->argv);
	fprintf(stderr, "maras-lab: cannot run %s: %s\n", plan->argv[0],
		strerror(errno));
	_exit(STATUS_NOT_RUN);
}

static int spawn(struct program *program, const struct program_plan *plan,
		 int log_fd, struct error *error)
{
	pid_t pid = fork();

	if (pid < 0)
		return error_set(error, "cannot start a process: %s",
				 strerror(errno));
	if (!pid)
		become(plan, log_fd);
	*program = (struct program){ .pid = pid };
	return 0;
}

int program_start(struct program *program, const struct program_plan *plan,
		  struct error *error)
{
	int log_fd, status;

	if (!plan->log_path)
		return spawn(program, plan, -1, error);
	log_fd = open(plan->log_path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC,
		      0666);
	if (log_fd < 0)
		return error_set(error, "cannot write %s: %s", plan->log_path,
				 strerror(errno));
	status = spawn(program, plan, log_fd, error);
	close(log_fd);
	return status;
}

bool program_has_ended(struct program *program)
{
	int status;

	if (program->pid && !program->ended &&
	    waitpid(program->pid, &status, WNOHANG) > 0) {
		program->ended = true;
		program->status = process_shell_status(status);
	}
	return program->ended;
}

void program_terminate(struct program *program)
{
	/* One that shares the terminal has no group of its own. */
	if (program->pid && !program_has_ended(program) &&
	    kill(-program->pid, SIGTERM))
		kill(program->pid, SIGTERM);
}

int program_output(const char *line, char *output, size_t size)
{
	char *const argv[] = { "/bin/sh", "-c", "eval \"$0\" 2>&1",
			       (char *)line, NULL };
	struct process process = { .argv = argv };
	struct error ignored;

	output[0] = '\0';
	if (process_capture(&process, output, size, &ignored))
		return STATUS_NOT_RUN;
	return process.status;
}
