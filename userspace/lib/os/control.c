// SPDX-License-Identifier: GPL-2.0-only
/* Connects to marasd's control socket, and exchanges lines of JSON. */
#include "lib/os/control.h"

#include <errno.h>
#include <pwd.h>
#include <stddef.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#define CONTROL_NAME "maras"
/* For a marasd that has capabilities in place of root. */
#define CONTROL_USER "maras"
#define CONTROL_TIMEOUT_S 10
#define CONTROL_REPLY_MAX (64 << 20)

socklen_t control_address(struct sockaddr_un *address)
{
	*address = (struct sockaddr_un){ AF_UNIX, "\0" CONTROL_NAME };
	return offsetof(struct sockaddr_un, sun_path) + 1 +
	       strlen(CONTROL_NAME);
}

struct ucred control_peer(int fd)
{
	struct ucred peer = { .uid = -1 };
	socklen_t length = sizeof(peer);

	getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &length);
	return peer;
}

bool control_peer_is_privileged(int fd)
{
	uid_t uid = control_peer(fd).uid;

	return uid == 0 || uid == geteuid();
}

/* An abstract name has no permissions, so anyone may have taken it. */
static int control_check_owner(int fd, struct error *error)
{
	struct ucred peer = control_peer(fd);
	const struct passwd *user;

	if (control_peer_is_privileged(fd))
		return fd;
	user = getpwnam(CONTROL_USER);
	if (user && user->pw_uid == peer.uid)
		return fd;
	close(fd);
	return error_set(
		error,
		"process %d of user %u, which is not trusted to be marasd, has taken the control socket; stop it",
		peer.pid, peer.uid);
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
		return control_check_owner(fd, error);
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
	const char *end;
	ssize_t length;

	if (reader->ended)
		return 0;
	/* What follows the line, such as events, must stay in the socket. */
	length = recv(reader->fd, buffer, size, MSG_PEEK);
	if (length <= 0 || reader->total > CONTROL_REPLY_MAX)
		return (size_t)-1;
	end = memchr(buffer, '\n', length);
	if (end)
		length = end + 1 - (char *)buffer;
	reader->total += length;
	reader->ended = end;
	return recv(reader->fd, buffer, length, 0);
}

json_t *control_read(int fd)
{
	struct reply_reader reader = { .fd = fd };

	return json_load_callback(reply_read, &reader, 0, NULL);
}

json_t *control_ask(int fd, json_t *request, struct error *error)
{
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
	reply = control_read(fd);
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
