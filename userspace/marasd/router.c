// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/router.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#include "marasd/log.h"

struct frames_poll {
	size_t count;
	struct module_neighbour neighbours[NEIGHBOUR_LIMIT];
};

static int64_t clock_ms(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* Time asleep counts, so that what was learnt before a suspend has aged. */
static int64_t router_now_ms(void)
{
	return clock_ms(CLOCK_BOOTTIME) + 1;
}

struct node *router_node(struct router *router)
{
	if (router->node)
		node_advance(router->node, router_now_ms());
	return router->node;
}

static bool port_send(struct router *router, struct router_port *port,
		      const struct address *to, const struct datagram *datagram)
{
	int failure = udp_send(&port->udp, to, datagram) ? 0 : errno;

	if (failure && failure != port->send_error && failure != EAGAIN)
		log_line("cannot send on %s: %s",
			 interfaces_name(&router->interfaces,
					 port->udp.ifindex),
			 strerror(failure));
	port->send_error = failure;
	return !failure;
}

static bool router_send(void *context, const struct neighbour *to,
			const struct datagram *datagram)
{
	struct router *router = context;
	bool sent = false;

	for (size_t i = 0; i < router->port_count; i++)
		if (!to || to->ifindex == router->ports[i].udp.ifindex)
			sent |= port_send(router, &router->ports[i],
					  to ? &to->address : NULL, datagram);
	return sent;
}

static bool router_set_neighbour(void *context,
				 const struct neighbour *neighbour)
{
	struct router *router = context;

	return module_set_neighbour(router->module, neighbour, NULL) == 0;
}

static void router_delete_neighbour(void *context,
				    const struct neighbour *neighbour)
{
	struct router *router = context;

	module_delete_neighbour(router->module, neighbour);
}

static void frames_poll_add(void *context,
			    const struct module_neighbour *neighbour)
{
	struct frames_poll *poll = context;

	if (neighbour->frames.asked && poll->count < NEIGHBOUR_LIMIT)
		poll->neighbours[poll->count++] = *neighbour;
}

/* The dump must end before the protocol, hearing of it, makes requests. */
static void router_poll_frames(void *context)
{
	struct router *router = context;
	struct frames_poll poll;

	poll.count = 0;
	module_get_neighbours(router->module, frames_poll_add, &poll);
	for (size_t i = 0; i < poll.count; i++)
		node_frames(router->node, &poll.neighbours[i].key,
			    &poll.neighbours[i].frames);
}

static void router_set_route(void *context, const struct route_key *key,
			     const struct next_hop *hops, size_t count)
{
	struct router *router = context;
	int result = module_set_route(router->module, key, hops, count);

	if (!result)
		return;
	log_line("the module refused a route to %s: %s",
		 address_string(&key->destination), strerror(-result));
	/* The old hops may now be part of a loop. */
	module_delete_route(router->module, key);
}

static void router_delete_route(void *context, const struct route_key *key)
{
	struct router *router = context;

	module_delete_route(router->module, key);
}

static void router_reject(void *context, const struct route_key *key)
{
	struct router *router = context;

	module_reject(router->module, key);
}

static const struct platform_ops router_platform = {
	.send = router_send,
	.set_neighbour = router_set_neighbour,
	.delete_neighbour = router_delete_neighbour,
	.poll_frames = router_poll_frames,
	.set_route = router_set_route,
	.delete_route = router_delete_route,
	.reject = router_reject,
};

static void router_read_datagram(void *node, const struct neighbour_key *from,
				 const struct datagram *datagram)
{
	node_receive(node, from, datagram);
}

static void port_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct router_port *port = container_of(watcher, struct router_port,
						watcher);

	udp_receive(&port->udp, router_read_datagram,
		    router_node(watcher->data));
}

static void router_wake(struct ev_loop *loop, ev_timer *timer, int events)
{
	router_node(container_of(timer, struct router, timer));
}

static void router_set_alarm(struct ev_loop *loop, ev_prepare *prepare,
			     int events)
{
	struct router *router = container_of(prepare, struct router,
					     before_sleep);
	int64_t next_ms = node_next_ms(router->node);

	if (ev_is_active(&router->timer) && next_ms == router->alarm_ms)
		return;
	router->alarm_ms = next_ms;
	ev_timer_stop(loop, &router->timer);
	if (next_ms == TIME_NEVER)
		return;
	ev_timer_set(&router->timer, (double)(next_ms - router_now_ms()) / 1000,
		     0);
	ev_timer_start(loop, &router->timer);
}

static void router_close_ports(struct router *router)
{
	while (router->port_count) {
		struct router_port *port = &router->ports[--router->port_count];

		ev_io_stop(EV_DEFAULT, &port->watcher);
		close(port->udp.fd);
	}
}

static int router_open_ports(struct router *router, struct error *error)
{
	for (size_t i = 0; i < router->interfaces.count; i++) {
		const struct interface *interface =
			&router->interfaces.members[i];
		struct router_port *port = &router->ports[i];
		int result = module_set_interface(router->module,
						  interface->ifindex,
						  &router->interfaces.prefix);

		if (result)
			return error_set(error, "the module refused %s: %s",
					 interface->name, strerror(-result));
		if (udp_open(&port->udp, interface, router->options->protocol,
			     error))
			return -1;
		port->send_error = 0;
		ev_io_init(&port->watcher, port_readable, port->udp.fd,
			   EV_READ);
		port->watcher.data = router;
		ev_io_start(EV_DEFAULT, &port->watcher);
		router->port_count++;
	}
	return 0;
}

static int router_create_node(struct router *router, struct error *error)
{
	const struct options *options = router->options;
	struct node_setup setup = {
		.protocol = options->protocol,
		.settings = options->protocol_settings,
		.platform = &router_platform,
		.context = router,
		.prefix = router->interfaces.prefix,
		.seed = options->daemon.seed,
		.stamp_ms = clock_ms(CLOCK_REALTIME),
	};
	const uint8_t *bytes = setup.prefix.address.bytes;

	/* Jitter needs no secrets, so it does not wait for entropy at boot. */
	if (!setup.seed &&
	    getrandom(&setup.seed, sizeof(setup.seed), GRND_INSECURE) < 0)
		setup.seed = setup.stamp_ms;
	/* Nodes that were given one seed must not jitter alike. */
	for (size_t i = 0; i < ADDRESS_MAX_LENGTH; i++)
		setup.seed = setup.seed * 257 + bytes[i];

	router->node = node_create(&setup, router_now_ms());
	if (!router->node)
		return error_set(error, "out of memory");
	ev_init(&router->timer, router_wake);
	ev_prepare_init(&router->before_sleep, router_set_alarm);
	ev_prepare_start(EV_DEFAULT, &router->before_sleep);
	return 0;
}

static void router_release_host(struct router *router)
{
	router_close_ports(router);
	module_detach(router->module);
	sysctls_restore(&router->sysctls);
}

int router_start(struct router *router, struct error *error)
{
	const struct options *options = router->options;
	struct forwarding forwarding = { 0 };

	options->protocol->configure(options->protocol_settings, &forwarding);
	if (module_attach(router->module, &forwarding,
			  udp_port(options->protocol),
			  options->daemon.linger_ms, error))
		return -1;
	if (router_open_ports(router, error) ||
	    sysctls_apply(&router->sysctls, &router->interfaces, error) ||
	    router_create_node(router, error)) {
		router_release_host(router);
		return -1;
	}
	log_line("routing as %s/%u on %s%s with %s",
		 address_string(&router->interfaces.prefix.address),
		 router->interfaces.prefix.bits,
		 router->interfaces.members[0].name,
		 router->interfaces.count > 1 ? " and others" : "",
		 options->protocol->name);
	return 0;
}

void router_stop(struct router *router)
{
	if (!router->node)
		return;
	ev_prepare_stop(EV_DEFAULT, &router->before_sleep);
	ev_timer_stop(EV_DEFAULT, &router->timer);
	node_destroy(router->node);
	router->node = NULL;
	router_release_host(router);
}
