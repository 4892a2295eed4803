// SPDX-License-Identifier: GPL-2.0-only
/* Copies a program's output from a pipe into a file. */
#include "net/log.h"

#include <fcntl.h>
#include <sys/epoll.h>
#include <unistd.h>

static void take_byte(struct program_log *log, char byte)
{
	if (!log->line_bytes)
		fprintf(log->file, "%10.3f ", loop_now_s(log->loop));
	fputc(byte, log->file);
	if (byte == '\n') {
		log->line_bytes = 0;
	} else if (log->line_bytes + 1 < sizeof(log->line)) {
		log->line[log->line_bytes++] = byte;
		log->line[log->line_bytes] = '\0';
	}
}

/* This takes all that a pipe can hold, so a program that never stops cannot keep us. */
void program_log_read(struct program_log *log)
{
	char bytes[65536];
	ssize_t count = read(log->watch.fd, bytes, sizeof(bytes));

	for (ssize_t i = 0; i < count; i++)
		take_byte(log, bytes[i]);
	fflush(log->file);
}

static void on_readable(void *log)
{
	program_log_read(log);
}

int program_log_open(struct program_log *log, struct loop *loop,
		     const char *path, struct error *error)
{
	FILE *file = fopen(path, "we");
	int ends[2];

	if (!file)
		return error_set(error, "cannot write %s: %m", path);
	if (pipe2(ends, O_CLOEXEC)) {
		error_set(error, "cannot make a pipe: %m");
		fclose(file);
		return -1;
	}
	fcntl(ends[0], F_SETFL, O_NONBLOCK);
	*log = (struct program_log){ .loop = loop,
				     .write_fd = ends[1],
				     .watch = { ends[0], on_readable, log },
				     .file = file };
	return loop_watch(loop, &log->watch, EPOLLIN);
}

void program_log_close(struct program_log *log)
{
	if (!log->loop)
		return;
	program_log_read(log);
	fclose(log->file);
	close(log->watch.fd);
	close(log->write_fd);
}
