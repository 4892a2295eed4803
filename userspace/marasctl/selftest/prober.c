// SPDX-License-Identifier: GPL-2.0-only
/*
 * A packet socket keeps the module, ARP and this host's firewall out of the
 * measurement. The neighbour's kernel answers, so it needs no program of ours.
 */
#include "marasctl/selftest/prober.h"

#include <errno.h>
#include <netinet/in.h>
#include <netpacket/packet.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "marasctl/host/echo.h"
#include "marasctl/util/clock.h"

/* So that a flood of other packets cannot hold up the next probe. */
#define RECEIVE_BATCH 64
#define RECEIVE_BUFFER (1 << 20)

static void set_option(int fd, int name, int value)
{
	setsockopt(fd, SOL_SOCKET, name, &value, sizeof(value));
}

static struct sockaddr_ll prober_destination(const struct prober *prober)
{
	const struct subject *subject = prober->subject;
	bool is_ipv4 = address_family(&subject->self) == FAMILY_IPV4;
	struct sockaddr_ll to = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(is_ipv4 ? ETHERTYPE_IP : ETHERTYPE_IPV6),
		.sll_ifindex = subject->ifindex,
		.sll_halen = ETH_ALEN,
	};

	if (prober->round.is_broadcast)
		memset(to.sll_addr, UINT8_MAX, ETH_ALEN);
	else
		memcpy(to.sll_addr, &subject->link_address, ETH_ALEN);
	return to;
}

int prober_open(struct prober *prober, const struct subject *subject,
		struct error *error)
{
	struct sockaddr_ll link;

	*prober = (struct prober){ .subject = subject,
				   .id = clock_monotonic_us() };
	link = prober_destination(prober);
	prober->fd = socket(AF_PACKET,
			    SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (prober->fd < 0 && errno == EPERM)
		return error_set(
			error,
			"sending frames needs CAP_NET_RAW; run marasctl with sudo");
	if (prober->fd < 0)
		return error_set(error, "cannot open a packet socket: %m");
	set_option(prober->fd, SO_RCVBUFFORCE, RECEIVE_BUFFER);
	prober->probes = calloc(PROBE_LIMIT, sizeof(*prober->probes));
	if (prober->probes &&
	    bind(prober->fd, (struct sockaddr *)&link, sizeof(link)) == 0)
		return 0;
	error_set(error, "cannot listen on %s: %m", subject->interface);
	prober_close(prober);
	return -1;
}

void prober_close(struct prober *prober)
{
	close(prober->fd);
	free(prober->probes);
}

void prober_start(struct prober *prober, struct round round)
{
	prober->id++;
	prober->round = round;
	prober->started_us = clock_monotonic_us();
	prober->sent = 0;
	prober->answered = 0;
	prober->unanswered = 0;
	set_option(prober->fd, SO_WIFI_STATUS, round.wants_status);
}

uint32_t prober_now_us(const struct prober *prober)
{
	return clock_monotonic_us() - prober->started_us;
}

void prober_send(struct prober *prober)
{
	struct sockaddr_ll to = prober_destination(prober);
	struct echo echo = { .source = prober->subject->self,
			     .destination = prober->subject->neighbour,
			     .id = prober->id,
			     .sequence = prober->sent };
	uint8_t packet[PROBE_MAX_BYTES];

	*prober_probe(prober, prober->sent++) =
		(struct probe){ .sent_us = prober_now_us(prober) };
	echo_write(&echo, packet, prober->round.bytes);
	if (sendto(prober->fd, packet, prober->round.bytes, 0,
		   (struct sockaddr *)&to, sizeof(to)) < 0 &&
	    errno != EAGAIN && errno != ENOBUFS)
		prober->failure = errno;
}

/* Returns whether the packet belongs to a probe that the round remembers. */
static bool prober_match(const struct prober *prober, const uint8_t *packet,
			 size_t length, bool is_reply, uint32_t *number)
{
	struct echo echo;
	uint16_t age;

	if (!echo_read(&echo, packet, length) || echo.id != prober->id ||
	    echo.is_reply != is_reply ||
	    !address_equal(is_reply ? &echo.source : &echo.destination,
			   &prober->subject->neighbour))
		return false;
	age = prober->sent - 1 - echo.sequence;
	*number = prober->sent - 1 - age;
	return age < prober->sent && age < PROBE_LIMIT;
}

/* These two return false when the socket has no more. */
static bool prober_read_answer(struct prober *prober)
{
	uint8_t packet[ECHO_HEADERS];
	ssize_t length = recv(prober->fd, packet, sizeof(packet), 0);
	uint32_t number;

	if (length < 0)
		return false;
	if (!prober_match(prober, packet, length, true, &number) ||
	    prober_probe(prober, number)->is_answered)
		return true;
	prober_probe(prober, number)->is_answered = true;
	prober->answered++;
	if (number >= prober->unanswered)
		prober->unanswered = number + 1;
	return true;
}

static enum probe_status status_of(struct msghdr *message)
{
	int is_acknowledged;

	for (struct cmsghdr *header = CMSG_FIRSTHDR(message); header;
	     header = CMSG_NXTHDR(message, header)) {
		if (header->cmsg_level != SOL_SOCKET ||
		    header->cmsg_type != SCM_WIFI_STATUS)
			continue;
		memcpy(&is_acknowledged, CMSG_DATA(header),
		       sizeof(is_acknowledged));
		return is_acknowledged ? PROBE_ACKNOWLEDGED : PROBE_FAILED;
	}
	return PROBE_NO_STATUS;
}

/* mac80211 puts a copy of the frame into the error queue. */
static bool prober_read_status(struct prober *prober)
{
	_Alignas(struct cmsghdr) char control[256];
	uint8_t frame[ETH_HLEN + ECHO_HEADERS];
	struct iovec vector = { frame, sizeof(frame) };
	struct msghdr message = { .msg_iov = &vector,
				  .msg_iovlen = 1,
				  .msg_control = control,
				  .msg_controllen = sizeof(control) };
	ssize_t length = recvmsg(prober->fd, &message, MSG_ERRQUEUE);
	uint32_t number;

	if (length < ETH_HLEN)
		return false;
	if (prober_match(prober, frame + ETH_HLEN, length - ETH_HLEN, false,
			 &number)) {
		prober_probe(prober, number)->status = status_of(&message);
		prober_probe(prober, number)->status_us = prober_now_us(prober);
	}
	return true;
}

void prober_receive(struct prober *prober, uint32_t until_us)
{
	struct pollfd watch = { prober->fd, POLLIN, 0 };
	int64_t left_us = (int64_t)until_us - prober_now_us(prober);
	int budget = RECEIVE_BATCH;

	if (poll(&watch, 1, left_us > 0 ? (int)((left_us + 999) / 1000) : 0) <=
	    0)
		return;
	while (watch.revents & POLLERR && budget-- > 0 &&
	       prober_read_status(prober))
		;
	for (budget = RECEIVE_BATCH; budget && prober_read_answer(prober);)
		budget--;
}

void prober_wait(struct prober *prober, uint32_t until_us)
{
	do
		prober_receive(prober, until_us);
	while (prober_now_us(prober) < until_us);
}
