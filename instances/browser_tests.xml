<testsuite name="browser">
  <testcase classname="checkout" name="empty" time="19.4"/>
  <testcase classname="checkout" name="one" time="14.9"/>
  <testcase classname="checkout" name="many" time="20.9"/>
  <testcase classname="search" name="empty" time="21.5"/>
  <testcase classname="search" name="one" time="10.3"/>
  <testcase classname="search" name="many" time="14.3"/>
</testsuite>
