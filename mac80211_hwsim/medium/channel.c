// SPDX-License-Identifier: GPL-2.0-only
/* Works out who senses a signal, and where signals collide. */
#include "medium/channel.h"

#include <sys/param.h>

static bool channel_crosses(struct channel *channel, double delivery)
{
	return delivery > 0 && prng_uniform(&channel->prng) < delivery;
}

static void antenna_hear(struct channel_antenna *antenna,
			 const struct channel_signal *signal)
{
	uint64_t overlap_end_us = MIN(antenna->hearing_until_us,
				      signal->end_us);

	if (overlap_end_us > signal->start_us)
		antenna->garbled_until_us = MAX(antenna->garbled_until_us,
						overlap_end_us);
	antenna->hearing_until_us = MAX(antenna->hearing_until_us,
					signal->end_us);
}

void channel_begin(struct channel *channel, struct channel_signal *signal,
		   uint32_t sender)
{
	struct channel_antenna *own = &channel->antennas[sender];

	own->sending_until_us = MAX(own->sending_until_us, signal->end_us);
	signal->listener_count = 0;
	for (uint32_t radio = 0; radio < channel->radios; radio++) {
		struct medium_link link;
		bool crosses;

		if (radio == sender)
			continue;
		link = channel->link(channel->context, signal->start_us, sender,
				     radio);
		crosses = channel_crosses(channel, link.delivery);
		if (!crosses && !link.sensed)
			continue;
		antenna_hear(&channel->antennas[radio], signal);
		signal->listeners[signal->listener_count++] =
			(struct channel_listener){ radio, crosses };
	}
}

void channel_end(struct channel *channel, struct channel_signal *signal)
{
	for (uint32_t i = 0; i < signal->listener_count; i++) {
		struct channel_listener *listener = &signal->listeners[i];
		uint32_t radio = listener->radio;
		bool garbled = channel->antennas[radio].garbled_until_us >
			       signal->start_us;
		bool collided = (garbled && channel->collisions) ||
				channel_sent_since(channel, radio,
						   signal->start_us);

		if (!collided || !listener->decodes)
			continue;
		listener->decodes = false;
		if (signal->receiver == radio ||
		    signal->receiver == MEDIUM_BROADCAST)
			channel->collision_count++;
	}
}

bool channel_decoded(const struct channel_signal *signal, uint32_t radio)
{
	for (uint32_t i = 0; i < signal->listener_count; i++)
		if (signal->listeners[i].radio == radio)
			return signal->listeners[i].decodes;
	return false;
}

bool channel_sent_since(const struct channel *channel, uint32_t radio,
			uint64_t since_us)
{
	return channel->antennas[radio].sending_until_us > since_us;
}
