from std_msgs.msg import String

from murarp_planner.ros.names import LATCHED
from murarp_planner.ros.subscriptions import Inbox


def test_each_message_is_heard_once_and_a_latched_one_is_known_for_what_it_is(ros_node, wait_until):
    publisher = ros_node.create_publisher(String, "words", LATCHED)
    publisher.publish(String(data="latched"))
    heard = []

    def receive(message, info):
        heard.append((message.data, info.live))
        return info.live

    inbox = Inbox(ros_node, String, "words", receive)
    wait_until(lambda: inbox.poll() or (heard and publisher.get_subscription_count() == 3))
    words = ["same", "same", "other", "last"]
    for count, word in enumerate(words, 1):
        publisher.publish(String(data=word))
        wait_until(lambda count=count: inbox.poll() or sum(live for _, live in heard) >= count)
    inbox.poll()
    assert heard[0] == ("latched", False)
    assert [word for word, live in heard if live] == words
