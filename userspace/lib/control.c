// SPDX-License-Identifier: GPL-2.0-only
#include "lib/control.h"

#include <errno.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>
#include <unistd.h>

#define CONTROL_NAME "maras"
#define CONTROL_TIMEOUT_S 10
#define CONTROL_REPLY_MAX (64 << 20)

socklen_t control_address(struct sockaddr_un *address)
{
	*address = (struct sockaddr_un){ AF_UNIX, "\0" CONTROL_NAME };
	return offsetof(struct sockaddr_un, sun_path) + 1 +
	       strlen(CONTROL_NAME);
}

int control_connect(struct error *error)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	struct timeval timeout = { .tv_sec = CONTROL_TIMEOUT_S };
	struct sockaddr_un address;
	socklen_t length = control_address(&address);

	if (fd < 0)
		return error_set(error, "cannot open a socket: %m");
	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout));
	if (connect(fd, (struct sockaddr *)&address, length) == 0)
		return fd;
	if (errno == ECONNREFUSED)
		error_set(
			error,
			"marasd is not running in this network namespace; start it with \"marasd wlan0\"");
	else
		error_set(error, "cannot reach marasd: %m");
	close(fd);
	return -1;
}

struct reply_reader {
	int fd;
	size_t total;
	bool ended;
};

static size_t reply_read(void *buffer, size_t size, void *context)
{
	struct reply_reader *reader = context;
	ssize_t length;

	if (reader->ended)
		return 0;
	length = recv(reader->fd, buffer, size, 0);
	if (length <= 0 || reader->total > CONTROL_REPLY_MAX)
		return (size_t)-1;
	reader->total += length;
	reader->ended = ((char *)buffer)[length - 1] == '\n';
	return length;
}

json_t *control_ask(int fd, json_t *request, struct error *error)
{
	struct reply_reader reader = { .fd = fd };
	char line[CONTROL_REQUEST_MAX];
	size_t length = json_dumpb(request, line, sizeof(line) - 1,
				   JSON_COMPACT);
	const char *refusal;
	json_t *reply;

	json_decref(request);
	if (!length || length >= sizeof(line)) {
		error_set(error, "a request must be under %zu bytes",
			  sizeof(line));
		return NULL;
	}
	line[length++] = '\n';
	if (send(fd, line, length, MSG_NOSIGNAL) != (ssize_t)length) {
		error_set(error, "cannot write to marasd: %m");
		return NULL;
	}
	reply = json_load_callback(reply_read, &reader, 0, NULL);
	if (!reply) {
		error_set(error, "marasd did not answer; see its log");
		return NULL;
	}
	refusal = json_string_value(json_object_get(reply, "error"));
	if (!refusal)
		return reply;
	error_set(error, "%s", refusal);
	json_decref(reply);
	return NULL;
}
