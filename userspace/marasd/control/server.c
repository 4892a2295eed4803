// SPDX-License-Identifier: GPL-2.0-only
/* Accepts clients, reads their requests and queues their output. */
#include "marasd/control/server.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "lib/os/control.h"
#include "marasd/control/request.h"
#include "lib/os/clock.h"

struct client {
	struct server *server;
	size_t slot;
	ev_io watcher;
	struct requester requester;
	char input[CONTROL_REQUEST_MAX];
	size_t input_length;
	char *output;
	size_t output_length;
	size_t output_sent;
	/* A monitor's events that wait to be sent, and how many found no room. */
	char *events;
	size_t events_length;
	unsigned long events_lost;
};

static size_t client_line_length(const struct client *client)
{
	const char *end = memchr(client->input, '\n', client->input_length);

	return end ? (size_t)(end - client->input) + 1 : 0;
}

static void client_watch(struct client *client)
{
	ev_io *watcher = &client->watcher;
	bool has_work = client->output || client->events_length ||
			(!client->events && client_line_length(client));
	int wanted = has_work ? EV_WRITE : EV_READ;

	if (watcher->events & wanted)
		return;
	ev_io_stop(EV_DEFAULT, watcher);
	ev_io_set(watcher, watcher->fd, wanted);
	ev_io_start(EV_DEFAULT, watcher);
}

/* It only queues, as it may be called while any client is being served. */
static void server_queue_event(void *context, const char *line, size_t length)
{
	struct server *server = context;

	for (size_t slot = 0; slot < SERVER_MAX_CLIENTS; slot++) {
		struct client *client = server->clients[slot];

		if (!client || !client->events)
			continue;
		if (client->events_lost ||
		    client->events_length + length > SERVER_EVENT_BYTES) {
			client->events_lost++;
			continue;
		}
		memcpy(client->events + client->events_length, line, length);
		client->events_length += length;
		client_watch(client);
	}
}

static void client_close(struct client *client)
{
	ev_io_stop(EV_DEFAULT, &client->watcher);
	/* A monitor gets the last events, if its socket has room. */
	if (client->events_length && !client->output)
		send(client->watcher.fd, client->events, client->events_length,
		     MSG_NOSIGNAL | MSG_DONTWAIT);
	close(client->watcher.fd);
	client->server->clients[client->slot] = NULL;
	if (client->events && !--client->server->monitors)
		monitor_listen(NULL, NULL);
	free(client->events);
	free(client->output);
	free(client);
}

/* From here to client_serve(), each returns false if the client must be closed. */
static bool client_read(struct client *client)
{
	size_t room = sizeof(client->input) - client->input_length;
	ssize_t length = recv(client->watcher.fd,
			      client->input + client->input_length, room, 0);

	if (length > 0)
		client->input_length += length;
	return length > 0 || (length < 0 && errno == EAGAIN);
}

static bool client_write(struct client *client)
{
	ssize_t length =
		send(client->watcher.fd, client->output + client->output_sent,
		     client->output_length - client->output_sent, MSG_NOSIGNAL);

	if (length < 0)
		return errno == EAGAIN;
	client->output_sent += length;
	if (client->output_sent == client->output_length) {
		free(client->output);
		client->output = NULL;
	}
	return true;
}

static bool client_begin_events(struct client *client)
{
	client->events = malloc(SERVER_EVENT_BYTES);
	if (!client->events)
		return false;
	client->server->monitors++;
	monitor_listen(server_queue_event, client->server);
	return true;
}

static bool client_write_events(struct client *client)
{
	ssize_t length = send(client->watcher.fd, client->events,
			      client->events_length, MSG_NOSIGNAL);

	if (length < 0)
		return errno == EAGAIN;
	client->events_length -= length;
	memmove(client->events, client->events + length, client->events_length);
	if (client->events_length || !client->events_lost)
		return true;
	client->events_length = sprintf(
		client->events,
		"{\"event\":\"lost\",\"time_ms\":%" PRId64 ",\"count\":%lu}\n",
		clock_wall_ms(), client->events_lost);
	client->events_lost = 0;
	return true;
}

/* What a monitor sends is thrown away; it is read only to see its end. */
static bool client_serve_monitor(struct client *client)
{
	client->input_length = 0;
	return client->events_length ? client_write_events(client) :
				       client_read(client);
}

static bool client_answer(struct client *client, size_t length)
{
	FILE *out = open_memstream(&client->output, &client->output_length);

	if (!out)
		return false;
	client->requester.may_monitor = client->server->monitors <
					SERVER_MAX_MONITORS;
	request_answer(client->server->router, client->input, length,
		       &client->requester, out);
	fputc('\n', out);
	client->output_sent = 0;
	client->input_length -= length;
	memmove(client->input, client->input + length, client->input_length);
	return fclose(out) == 0 &&
	       (!client->requester.is_monitor || client_begin_events(client)) &&
	       client_write(client);
}

/* One request for each turn of the loop, so that routing goes on. */
static bool client_serve(struct client *client)
{
	if (client->output)
		return client_write(client);
	if (client->events)
		return client_serve_monitor(client);
	if (!client_line_length(client) && !client_read(client))
		/* The last line may lack its end. */
		return client->input_length &&
		       client_answer(client, client->input_length);
	if (client_line_length(client))
		return client_answer(client, client_line_length(client));
	if (client->input_length < sizeof(client->input))
		return true;
	/* Too long: it gets its error, and no more is read. */
	client_answer(client, 0);
	return false;
}

static void client_ready(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct client *client = container_of(watcher, struct client, watcher);

	if (client_serve(client))
		client_watch(client);
	else
		client_close(client);
}

/* When full, unprivileged clients make way in turn. */
static int server_free_slot(struct server *server)
{
	for (int slot = 0; slot < SERVER_MAX_CLIENTS; slot++)
		if (!server->clients[slot])
			return slot;
	for (int tries = 0; tries < SERVER_MAX_CLIENTS; tries++) {
		int slot = (int)(server->next_victim++ % SERVER_MAX_CLIENTS);

		if (!server->clients[slot]->requester.is_privileged) {
			client_close(server->clients[slot]);
			return slot;
		}
	}
	return -1;
}

static void server_accept(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct server *server = container_of(watcher, struct server, watcher);
	int fd = accept4(watcher->fd, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
	struct client *client;
	int slot;

	if (fd < 0)
		return;
	slot = server_free_slot(server);
	client = slot < 0 ? NULL : calloc(1, sizeof(*client));
	if (!client) {
		close(fd);
		return;
	}
	client->server = server;
	client->slot = slot;
	client->requester.is_privileged = control_peer_is_privileged(fd);
	server->clients[slot] = client;
	ev_io_init(&client->watcher, client_ready, fd, EV_READ);
	ev_io_start(loop, &client->watcher);
}

int server_open(struct server *server, struct router *router,
		struct error *error)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	struct sockaddr_un address;
	socklen_t length = control_address(&address);

	if (fd < 0)
		return error_set(error, "cannot open the control socket: %m");
	if (bind(fd, (struct sockaddr *)&address, length) ||
	    listen(fd, SERVER_MAX_CLIENTS)) {
		if (errno == EADDRINUSE)
			error_set(
				error,
				"the control socket's name is taken; stop the program that \"ss -xlp src @maras\" shows");
		else
			error_set(error, "cannot open the control socket: %m");
		close(fd);
		return -1;
	}
	*server = (struct server){ .router = router };
	ev_io_init(&server->watcher, server_accept, fd, EV_READ);
	ev_io_start(EV_DEFAULT, &server->watcher);
	return 0;
}

bool server_is_taken(void)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	struct sockaddr_un address;
	socklen_t length = control_address(&address);
	bool found;

	if (fd < 0)
		return false;
	found = connect(fd, (struct sockaddr *)&address, length) == 0 &&
		control_peer_is_privileged(fd);
	close(fd);
	return found;
}

void server_close(struct server *server)
{
	if (!server_is_open(server))
		return;
	for (size_t slot = 0; slot < SERVER_MAX_CLIENTS; slot++)
		if (server->clients[slot])
			client_close(server->clients[slot]);
	ev_io_stop(EV_DEFAULT, &server->watcher);
	close(server->watcher.fd);
}
