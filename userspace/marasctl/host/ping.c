// SPDX-License-Identifier: GPL-2.0-only
/* Sends echo requests from a raw socket, and times their replies. */
#include "marasctl/host/ping.h"

#include <netinet/ip.h>
#include <poll.h>
#include <sys/param.h>
#include <unistd.h>

#include "marasctl/host/echo.h"
#include "marasctl/util/clock.h"
#include "lib/os/endpoint.h"

#define INTERVAL_MS 50

struct pinger {
	struct ping *ping;
	enum family family;
	int fd;
	uint16_t id;
	/* By sequence number. It is 0 unless a reply is awaited. */
	int64_t sent_us[PING_MAX_COUNT];
};

/* SO_DONTROUTE has the module send a packet whole, and straight to the neighbour. */
static bool pinger_bind(const struct pinger *pinger, const char *interface)
{
	bool is_ipv4 = pinger->family == FAMILY_IPV4;
	int fd = pinger->fd, yes = 1, probe = IP_PMTUDISC_PROBE;

	return !setsockopt(fd, SOL_SOCKET, SO_BINDTODEVICE, interface,
			   strlen(interface)) &&
	       !setsockopt(fd, SOL_SOCKET, SO_DONTROUTE, &yes, sizeof(yes)) &&
	       !setsockopt(fd, is_ipv4 ? IPPROTO_IP : IPPROTO_IPV6,
			   is_ipv4 ? IP_MTU_DISCOVER : IPV6_MTU_DISCOVER,
			   &probe, sizeof(probe));
}

/* A connected socket hears only that node. Returns -1 and errno on failure. */
static int pinger_open(struct pinger *pinger)
{
	const struct ping *ping = pinger->ping;
	union endpoint to = endpoint_of(&ping->to, 0);

	pinger->fd = socket(
		to.any.sa_family, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK,
		pinger->family == FAMILY_IPV4 ? IPPROTO_ICMP : IPPROTO_ICMPV6);
	if (pinger->fd < 0 ||
	    (ping->interface && !pinger_bind(pinger, ping->interface)))
		return -1;
	return connect(pinger->fd, &to.any, sizeof(to));
}

/* The kernel puts its own IP header in place of ours, and redoes IPv6's checksum. */
static void pinger_send(struct pinger *pinger, uint16_t sequence)
{
	static uint8_t packet[IP_MAXPACKET];
	struct echo echo = { .destination = pinger->ping->to,
			     .id = pinger->id,
			     .sequence = sequence };
	size_t length = MAX(pinger->ping->bytes, ECHO_HEADERS);
	size_t offset = echo_write(&echo, packet, length);

	pinger->sent_us[sequence] = clock_monotonic_us();
	send(pinger->fd, packet + offset, length - offset, 0);
}

/* A raw socket gets the IP header too, but only in IPv4. */
static void pinger_receive(struct pinger *pinger)
{
	uint8_t packet[MAX_IPOPTLEN + ECHO_HEADERS] = { 0 };
	ssize_t length = recv(pinger->fd, packet, sizeof(packet), 0);
	size_t offset = pinger->family == FAMILY_IPV4 ? 4 * (packet[0] & 15) :
							0;
	struct ping *ping = pinger->ping;
	struct echo echo;
	int64_t took_us;

	if (length <= 0 ||
	    !echo_read_icmp(&echo, pinger->family, packet + offset) ||
	    !echo.is_reply || echo.id != pinger->id ||
	    echo.sequence >= PING_MAX_COUNT || !pinger->sent_us[echo.sequence])
		return;
	took_us = clock_monotonic_us() - pinger->sent_us[echo.sequence];
	pinger->sent_us[echo.sequence] = 0;
	ping->answered++;
	ping->round_trip_ms += ((double)took_us / 1000 - ping->round_trip_ms) /
			       ping->answered;
}

/* Ends early once every reply has come. */
static void pinger_wait(struct pinger *pinger, int64_t wait_ms)
{
	struct pollfd readable = { .fd = pinger->fd, .events = POLLIN };
	int64_t end_us = clock_monotonic_us() + wait_ms * 1000, left_us;

	while (pinger->ping->answered < pinger->ping->count &&
	       (left_us = end_us - clock_monotonic_us()) > 0)
		if (poll(&readable, 1, (int)((left_us + 999) / 1000)) > 0)
			pinger_receive(pinger);
}

int ping_run(struct ping *ping, struct error *error)
{
	/* A late reply to the last call must not count in this one. */
	static uint16_t calls;
	struct pinger pinger = { .ping = ping,
				 .family = address_family(&ping->to),
				 .id = (getpid() << 8) + calls++ };
	int result = pinger_open(&pinger);

	ping->answered = 0;
	ping->round_trip_ms = 0;
	if (result)
		error_set(error, "cannot ping %s: %m%s",
			  address_string(&ping->to),
			  geteuid() ? "; use sudo" : "");
	for (unsigned int i = 0; !result && i < ping->count; i++) {
		pinger_send(&pinger, i);
		pinger_wait(&pinger,
			    i + 1 < ping->count ? INTERVAL_MS : ping->wait_ms);
	}
	if (pinger.fd >= 0)
		close(pinger.fd);
	return result;
}
